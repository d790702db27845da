"""Signed mail through a real forwarder, into each front end that sees the message."""

import contextlib
import re
import smtplib
import subprocess
from unittest import mock

import dkim
from harness.gateway import BOB, CAROL, DAVE, MAILBOXES, Client, Gateway
from harness.milter import Milter
from harness.network import free_port, wait_for
from harness.postfix import Postfix
from harness.servers import Exim, install
from harness.signing import letter, publish, signed
from harness.site import Site, recipe

FORWARDER = "192.0.2.11"
FALSE_CLAIM = b"Authentication-Results: mx.example.org; dmarc=pass header.from=bank.example\r\n"
# The simple form breaks if a blank after a colon is lost or added on the way.
ODD_HEADERS = b"Cc:cy@example.org\r\nX-Note:   spaced\r\n\t and folded\r\n"


def exim_with_recipes(scratch, dns):
    program = install(scratch / "prefix")
    subprocess.run(["chgrp", "-R", "Debian-exim", scratch / "prefix/var"], check=True)
    settings = scratch / "prefix/etc/wcsap/wcsap.ini"
    settings.write_text(settings.read_text().replace("zen.spamhaus.org", "bl.example") + f"DNSServer {dns.address}\n")
    script = scratch / "wcsap-exim"
    cut = lambda first: recipe("exim.md", first).replace("/usr/bin/wcsap", str(program)).replace(  # noqa: E731
        "/usr/local/bin/wcsap-exim", str(script))
    script.write_text(cut("#!/bin/sh"))
    script.chmod(0o755)
    acl = cut("  # wcsap\n").replace("STATE=RCPT", "STATE=RCPT DATA=1") + cut("  # wcsap's recipient")
    return Exim(scratch / "exim", acl, data_acl=cut("  # wcsap at DATA"), main=cut("return_path_remove")), script


def test_through_a_forwarder(scratch, dns):
    """One test, so that these servers start once."""
    for domain in ("example.net", "evil.example"):
        dns.add(domain, TXT="v=spf1 ip4:192.0.2.10 -all")
    for domain in ("example.net", "bank.example"):
        dns.add(f"_dmarc.{domain}", TXT="v=DMARC1; p=reject")
    publish(dns, "example.net")
    site = lambda name: Site(scratch / name, DNSServer=dns.address, EnableDMARCCheck=True)  # noqa: E731
    with contextlib.ExitStack() as stack:
        plain_port = free_port()
        milter = stack.enter_context(Milter(site("milter"), release_to=plain_port))
        ours = stack.enter_context(Postfix(scratch / "ours", port=free_port(), mailboxes=MAILBOXES, main=milter.from_docs("smtpd_milters"),
                                           master=f"127.0.0.1:{plain_port} inet n - n - - smtpd -o smtpd_milters=\n"))
        behind = type("Server", (), {"address": "127.0.0.1", "port": plain_port})
        gateway = stack.enter_context(Gateway(site("gateway"), behind))
        exim, script = exim_with_recipes(scratch, dns)
        stack.enter_context(exim)
        ports = {BOB: gateway.port, CAROL: ours.port, DAVE: exim.port}
        forwarder = stack.enter_context(Postfix(scratch / "forwarder", "198.51.100.25", mailboxes=["nobody@alumni.example"], main=(
            f"smtp_bind_address = {FORWARDER}\ndefault_transport = discard\nlocal_header_rewrite_clients =\n"
            f"virtual_alias_maps = inline:{{ {{ old@alumni.example = {' '.join(ports)} }} }}\n"
            "transport_maps = inline:{" + ", ".join(f"{to}=smtp:[127.0.0.1]:{port}" for to, port in ports.items()) + "}")))

        def forward(message):
            """What the forwarder's log says of each of the three deliveries."""
            outcomes = lambda: re.findall(r"to=<\w+@example.org>, orig_to.* status=(.*)", forwarder.log)  # noqa: E731
            before = len(outcomes())
            with smtplib.SMTP("198.51.100.25", 25, "out.example.net", source_address=("192.0.2.10", 0)) as client:
                client.sendmail("ann@example.net", "old@alumni.example", message)
            wait_for(lambda: len(outcomes()) == before + 3, "three deliveries", 60)
            return outcomes()[before:]

        message = FALSE_CLAIM + signed(ODD_HEADERS + letter(body=b".A dot, and blanks \t\r\nFrom here\r\n\r\n"), forms="simple/simple",
                                       headers=[b"from", b"cc", b"x-note", b"subject"])
        assert all(outcome.startswith("sent") for outcome in forward(message)), forwarder.log
        wait_for(lambda: "A dot" in exim.mailbox, "Exim's delivery")
        for copy in (ours.wait_for_messages(1, BOB)[0].decode(), ours.wait_for_messages(1, CAROL)[0].decode(), exim.mailbox):
            assert re.findall(r"^Authentication-Results: (.*)", copy, re.M) == [
                "mx.example.org; spf=fail smtp.mailfrom=example.net; dkim=pass header.d=example.net header.s=s; arc=none; "
                "dmarc=pass header.from=example.net"], copy
        for outcome in forward(message + b"Pay here.\r\n"):
            assert outcome.startswith("bounced") and "5.7.23 Rejected by WCSAP SPF" in outcome and "end of DATA" in outcome, outcome

        def send(to, message, sender="x@evil.example"):
            with Client(ports[to]) as client:
                client.hello()
                return client.send(message, sender=sender, to=(to,))

        frozen = lambda: (exim.folder / "mainlog").read_text().count("frozen by ACL")  # noqa: E731
        assert all(send(to, letter("ceo@bank.example")).startswith("250") for to in ports)
        assert gateway.held_by() == ["DMARC"] and milter.site.tool("quarantine", "list").stdout.count("\tDMARC\t") == 1
        wait_for(lambda: frozen() == 1, "Exim to freeze it")
        assert "ceo@bank.example" not in exim.mailbox and len(ours.messages(BOB) + ours.messages(CAROL)) == 2

        # Headers that a server would drop or add before wcsap sees the message.
        dropped = b"Return-Path: <old@example.net>\r\nContent-Length: 14\r\nDelivery-Date: today\r\nEnvelope-To: old@example.net\r\n"
        names = [line.split(b":")[0].lower() for line in dropped.splitlines()]
        with mock.patch.object(dkim.DKIM, "SHOULD_NOT", ()):
            fragile = [signed(dropped + letter(), headers=[b"from", *names]), signed(letter(), headers=[b"from", b"received-spf"])]
        for number, one in enumerate(fragile):
            for to in ports:
                with Client(ports[to], FORWARDER) as client:
                    client.hello()
                    assert client.send(one, to=(to,)).startswith("250"), (number, to)
        wait_for(lambda: exim.mailbox.count("dkim=pass") == 3, "Exim's deliveries")
        assert exim.mailbox.count("Received-SPF: ") == 3 and "old@example.net" not in exim.mailbox

        # Exim's recipe alone: a From beyond what Exim hands over, a header that looks like a command, and no script.
        assert send(DAVE, (b"X-Padding: " + b"x" * 900 + b"\r\n") * 80 + letter("ceo@bank.example")).startswith("250")
        wait_for(lambda: frozen() == 2, "Exim to freeze it")
        assert send(DAVE, b"Comments: \" ' RELAY=1 $(exit) ${run{/bin/false}} %s \\n\r\n" + letter("ceo@bank.example")).startswith("250")
        wait_for(lambda: frozen() == 3, "Exim to freeze it")
        # An exempt recipient's copy is not refused along with another's.
        for number, to in enumerate([(DAVE, "postmaster@example.org"), ("postmaster@example.org", DAVE)]):
            with Client(exim.port, FORWARDER) as client:
                client.hello()
                assert client.send(letter(), to=to).startswith("250")
            wait_for(lambda: frozen() == 4 + number, "Exim to freeze it")
        script.unlink()
        assert send(DAVE, letter("x@evil.example")).startswith("451 4.3.5")


def test_exim_adds_a_header_once_when_rcpt_and_data_both_give_it(scratch, dns):
    dns.add("example.net", TXT="v=spf1 ip4:192.0.2.10 -all")
    exim, _ = exim_with_recipes(scratch, dns)
    rules, = (scratch / "prefix/etc/wcsap").glob("*[Ff]ilter*")
    rules.write_text("Reason Bulk: a; b\nTag if %FROMUSER% = ann\n")
    with exim, Client(exim.port) as client:
        client.hello()
        assert client.send(letter(), to=(DAVE,)).startswith("250")
        wait_for(lambda: "Subject:" in exim.mailbox, "Exim's delivery")
    for name in ("X-Spam-Flag", "X-WCSAP-Tag", "Received-SPF", "Authentication-Results"):
        assert exim.mailbox.count(f"\n{name}: ") == 1, exim.mailbox
