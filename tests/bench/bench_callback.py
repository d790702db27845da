"""How long an SMTP client waits at RCPT for a first-seen sender's callback to a real Postfix."""

import smtplib
import statistics
import time
from collections.abc import Iterator
from pathlib import Path

from harness.postfix import Postfix
from harness.process import Daemon, Process
from harness.servers import Exim, install
from harness.site import Site, recipe
from support import Row, unbound

SENDERS = 21
ZONE = ["example.net. 3600 MX 10 mx.example.net.", "mx.example.net. 3600 A 198.51.100.25"]
CALLOUT_ROUTER = "senders:\n  driver = dnslookup\n  domains = example.net\n  transport = remote\n"


def wait_at_rcpt(server: Process, prefix: str, count: int = SENDERS) -> float:
    def rcpt(sender: str) -> tuple[int, float]:
        with smtplib.SMTP(server.address, server.port, "out.example.net", source_address=("192.0.2.10", 0)) as client:
            client.ehlo()
            client.mail(sender)
            began = time.perf_counter()
            return client.rcpt("bob@example.org")[0], time.perf_counter() - began

    with server:
        assert rcpt(f"nobody-{prefix}@example.net")[0] >= 450, "the server does not verify senders"
        codes, times = zip(*(rcpt(f"{prefix}{number}@example.net") for number in range(count)))
    assert set(codes) == {250}, codes
    return statistics.median(times)


def row(work: str, ours: float, peer: str, theirs: float) -> Row:
    return Row(work, f"{ours * 1000:.1f} ms", f"{peer} {theirs * 1000:.1f} ms", ours / theirs)


def measure(scratch: Path) -> Iterator[Row]:
    mailboxes = [f"{prefix}{number}@example.net" for prefix in "abcd" for number in range(SENDERS)]
    with unbound(scratch, ZONE), Postfix(scratch / "mx", "198.51.100.25", mailboxes=mailboxes):
        with Daemon(Site(scratch / "site", DNSServer="127.0.0.254", PolicyListen="127.0.0.1:10040")):
            ours = wait_at_rcpt(Postfix(scratch / "ours", main=recipe("postfix.md", "smtpd_recipient_restrictions")), "a")
        theirs = wait_at_rcpt(Postfix(scratch / "theirs", main="smtpd_recipient_restrictions = reject_unverified_sender"), "b", 3)
        yield row("A first-seen sender's callback, in Postfix", ours, "reject_unverified_sender", theirs)

        site = Site(scratch / "exim-site", DNSServer="127.0.0.254")
        site.folder.chmod(0o777)
        acl = recipe("exim.md", "  # wcsap").replace("/usr/bin/wcsap", f"{install(scratch / 'prefix')} --config {site.config}")
        ours = wait_at_rcpt(Exim(scratch / "exim-ours", acl), "c")
        theirs = wait_at_rcpt(Exim(scratch / "exim-theirs", "  require verify = sender/callout", routers=CALLOUT_ROUTER), "d")
        yield row("The same in Exim", ours, "callout", theirs)
