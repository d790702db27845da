"""A real Sendmail with its own configuration and queue."""

import os
import shutil

from .mailboxes import Maildirs
from .process import Process
from .site import run

SENDMAIL = "/usr/libexec/sendmail/sendmail"
MACROS = """include(`/usr/share/sendmail/cf/m4/cf.m4')
OSTYPE(`linux')
define(`QUEUE_DIR', `{folder}/queue')
define(`confPID_FILE', `{folder}/pid')
define(`confSERVICE_SWITCH_FILE', `{folder}/switch')
define(`confDOMAIN_NAME', `mx.example.org')
define(`confDEF_USER_ID', `65534:65534')
define(`confTO_IDENT', `0')
define(`confQUEUE_LA', `1000')
define(`confREFUSE_LA', `1000')
define(`ALIAS_FILE', `')
define(`confFORWARD_PATH', `')
FEATURE(`nocanonify')
FEATURE(`accept_unresolvable_domains')
DAEMON_OPTIONS(`Name=MTA, Addr=127.0.0.1, Port={port}')
FEATURE(`no_default_msa')
define(`LOCAL_MAILER_PATH', `{folder}/deliver')
define(`LOCAL_MAILER_ARGS', `deliver $u')
MODIFY_MAILER_FLAGS(`LOCAL', `-A')
MODIFY_MAILER_FLAGS(`LOCAL', `-w')
MODIFY_MAILER_FLAGS(`LOCAL', `-m')
MODIFY_MAILER_FLAGS(`LOCAL', `-f')
MODIFY_MAILER_FLAGS(`LOCAL', `-S')
MODIFY_MAILER_FLAGS(`LOCAL', `+n')
{more}
MAILER(`local')
MAILER(`smtp')
LOCAL_CONFIG
Cwexample.org
"""
DELIVER = """#!/bin/sh
box={folder}/mail/$1@example.org
mkdir -p $box/new && cat >$box/$$ && mv $box/$$ $box/new/
"""


class Sendmail(Process, Maildirs):
    """Takes mail for anyone at example.org into a maildir each. `more` adds lines to sendmail.mc."""

    def __init__(self, folder, port, more=""):
        self.folder, self.config = folder, folder / "sendmail.cf"
        for name in ("queue", "mail"):
            (folder / name).mkdir(parents=True)
        shutil.chown(folder / "mail", "nobody")
        (folder / "switch").write_text("hosts files\naliases files\n")
        (folder / "deliver").write_text(DELIVER.format(folder=folder))
        os.chmod(folder / "deliver", 0o755)
        made = run(["m4"], input=MACROS.format(folder=folder, port=port, more=more))
        assert made.status == 0, made.stderr
        self.config.write_text(made.stdout)
        super().__init__([SENDMAIL, "-C", self.config, "-bD"], folder / "sendmail.out", port)

    def tool(self, *words):
        done = run([SENDMAIL, "-C", self.config, *words])
        assert done.status == 0, done.stdout + done.stderr
        return done.stdout

    def on_hold(self):
        """The queue ids."""
        return [path.name[2:] for path in (self.folder / "queue").glob("hf*")]

    def release(self, queue_id):
        self.tool("-qQ", f"-qI{queue_id}", "-Q")
        self.tool(f"-qI{queue_id}")

    def is_idle(self):
        return not any((self.folder / "queue").glob("qf*"))
