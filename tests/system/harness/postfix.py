"""A real Postfix with its own configuration and queue."""

import shutil
import socket
import subprocess

from .mailboxes import Maildirs
from .process import Process
from .site import run

SERVICES = """
{address}:{port} inet n - n - - smtpd
cleanup unix n - n - 0 cleanup
qmgr unix n - n 300 1 qmgr
rewrite unix - - n - - trivial-rewrite
bounce unix - - n - 0 bounce
defer unix - - n - 0 bounce
trace unix - - n - 0 bounce
verify unix - - n - 1 verify
flush unix n - n 1000? 0 flush
proxymap unix - - n - - proxymap
smtp unix - - n - - smtp
relay unix - - n - - smtp
showq unix n - n - - showq
error unix - - n - - error
retry unix - - n - - error
discard unix - - n - - discard
virtual unix - n n - - virtual
anvil unix - - n - 1 anvil
scache unix - - n - 1 scache
tlsmgr unix - - n 1000? 1 tlsmgr
postlog unix-dgram n - n - 1 postlogd
"""


class Postfix(Process, Maildirs):
    """Takes mail for `mailboxes` into a maildir each, and relays for nobody. `main` and `master` add lines."""

    def __init__(self, folder, address="127.0.0.1", port=25, mailboxes=("bob@example.org",), main="", master=""):
        self.folder = folder
        self.config = folder / "config"
        for name in ("config", "queue", "data", "mail"):
            (folder / name).mkdir(parents=True)
        shutil.chown(folder / "data", "postfix")
        shutil.chown(folder / "mail", "nobody")
        usual = {
            "compatibility_level": "3.6",
            "queue_directory": folder / "queue",
            "data_directory": folder / "data",
            "maillog_file": folder / "maillog",
            "maillog_file_prefixes": folder,
            "myhostname": "mx." + mailboxes[0].split("@")[1],
            "mydestination": "",
            "mynetworks": "127.0.0.254",
            "inet_protocols": "ipv4",
            "alias_maps": "",
            "alias_database": "",
            "smtpd_peername_lookup": "no",
            "smtpd_client_connection_count_limit": "0",
            "in_flow_delay": "0",
            "virtual_mailbox_domains": " ".join({mailbox.split("@")[1] for mailbox in mailboxes}),
            "virtual_mailbox_base": folder / "mail",
            "virtual_mailbox_maps": "inline:{" + ", ".join(f"{mailbox}={mailbox}/" for mailbox in mailboxes) + "}",
            "virtual_uid_maps": "static:65534",
            "virtual_gid_maps": "static:65534",
        }
        given = {line.split("=")[0].strip() for line in main.splitlines()}
        lines = "".join(f"{name} = {value}\n" for name, value in usual.items() if name not in given)
        (self.config / "main.cf").write_text(lines + main + "\n")
        (self.config / "master.cf").write_text(SERVICES.format(address=address, port=port) + master)
        checked = run(["postfix", "-c", self.config, "check"])
        assert checked.status == 0, checked.stderr + self.log
        super().__init__(["/usr/lib/postfix/sbin/master", "-c", self.config, "-d"], folder / "master.out", port, address)

    @property
    def log(self):
        path = self.folder / "maillog"
        return path.read_text(errors="replace") if path.exists() else ""

    def on_hold(self):
        """The queue ids."""
        return [path.name for path in (self.folder / "queue/hold").iterdir()]

    def release(self, queue_id):
        assert run(["postsuper", "-c", self.config, "-H", queue_id]).status == 0
        with socket.socket(socket.AF_UNIX) as manager:
            manager.connect(str(self.folder / "queue/public/qmgr"))
            manager.sendall(b"FDA\0")  # Scan the deferred queue now, and try all of it.

    def is_idle(self):
        return not any(path for name in ("incoming", "active") for path in (self.folder / "queue" / name).iterdir())


def swaks(server, *words, sender="ann@example.net", to="bob@example.org", client="192.0.2.10", helo="out.example.net"):
    """Sends a message from the given client address. The transcript is in stdout; status 0 means it was taken."""
    return run(["swaks", "--server", f"{server.address}:{server.port}", "--local-interface", client, "--helo", helo,
                "--from", sender, "--to", to, "--output-file-stderr", "&STDOUT", *words], stdin=subprocess.DEVNULL)
