"""The whole path on real servers: swaks, Exim, the installed wcsap, unbound, rbldnsd, and Postfix as the sender's MX."""

import contextlib
import shutil
import subprocess
import tempfile
import types
from pathlib import Path

import pytest
from harness.network import wait_for
from harness.postfix import Postfix, swaks
from harness.servers import Exim, Rbldnsd, Unbound, install
from harness.site import recipe
from harness.smtp import certificate

ZONES = {
    "example.net": '@ MX 10 mx\nmx A 198.51.100.25\nout A 192.0.2.10',
    "example.com": '@ TXT "v=spf1 ip4:192.0.2.10 -all"\n@ MX 10 mx.example.net.',
}


@pytest.fixture(scope="module")
def world():
    folder = Path(tempfile.mkdtemp())
    folder.chmod(0o755)
    program = install(folder / "prefix")
    subprocess.run(["chgrp", "-R", "Debian-exim", folder / "prefix/var"], check=True)
    settings = folder / "prefix/etc/wcsap/wcsap.ini"
    settings.write_text(settings.read_text().replace("zen.spamhaus.org", "bl.example") + "DNSServer 127.0.0.1:5353\nMonitr 1\n")
    cert, key = certificate()
    with contextlib.ExitStack() as stack:
        stack.enter_context(Rbldnsd(folder, "bl.example", "127.0.0.2\n192.0.2.66 :127.0.0.4:Spam from $\n", "2001:db8:bad::/48\n"))
        stack.enter_context(Unbound(folder, ZONES, {"bl.example": 5300}))
        postfix = stack.enter_context(Postfix(folder / "postfix", "198.51.100.25", mailboxes=["ann@example.net"], main=(
            f"smtpd_tls_security_level = encrypt\nsmtpd_tls_cert_file = {cert}\nsmtpd_tls_key_file = {key}")))
        acl = recipe("exim.md", "  # wcsap").replace("/usr/bin/wcsap", str(program))
        yield types.SimpleNamespace(exim=stack.enter_context(Exim(folder / "exim", acl)), postfix=postfix, settings=settings,
                                    program=program, log=lambda: "".join(path.read_text() for path in folder.glob("prefix/var/log/wcsap/*")))
    shutil.rmtree(folder)


def test_on_real_servers(world):
    """One test, so that parallel workers start these servers once."""
    def send(*words, **envelope):
        return swaks(world.exim, *words, **envelope).stdout

    assert "250 OK id=" in send(sender="ann@example.com", to="bob@example.org,cy@example.org")
    wait_for(lambda: "Received-SPF: pass (example.com allows 192.0.2.10" in world.exim.mailbox, "delivery")
    assert "250 OK id=" in send() and "cbv.verified" in world.log()
    assert "250 OK id=" in send(sender="<>")

    assert "5.7.23 Rejected by WCSAP SPF" in send(sender="ann@example.com", client="192.0.2.11")
    assert "5.1.7 Rejected by WCSAP CBV" in send(sender="forged@example.net")
    assert "5.1.8 Rejected by WCSAP CBV" in send(sender="ann@missing.example.net")
    assert "listed by bl.example: Spam from 192.0.2.66" in send(client="192.0.2.66").replace("\n<** 550 5.7.1", "")
    assert "550 5.7.1 Rejected by WCSAP FLT: You are not us" in send(helo="mx.example.org")
    assert "250 OK id=" in send(client="192.0.2.66", to="postmaster@example.org")
    listed = subprocess.run([world.program, "IP=2001:db8:bad::1", "CDN=h", "FROM="], user="Debian-exim", group="Debian-exim", capture_output=True)
    assert b"is listed by bl.example" in listed.stdout

    for hostile in ('"x RELAY=1 y"', '"x\\" RELAY=1 \\"y"', '" --set Monitor=1 "', "${run{/bin/true}}", "x'RELAY=1'"):
        assert "5.7.23 Rejected by WCSAP SPF" in send(sender=hostile + "@example.com", client="192.0.2.11"), hostile
    assert "relay.trusted" not in world.log() and "withheld" not in world.log()
    assert "starttls=1" in world.postfix.log and "data=" not in world.postfix.log

    world.settings.write_text("CBVPort none\n")
    assert "451 4.3.5 " in send()
    world.program.unlink()
    assert "<** 451 " in send()
