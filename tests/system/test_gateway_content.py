"""The checks after the message, with a real clamd and bogofilter."""

import io
import random
import socket
import struct
import time
import zipfile

import pytest
from harness.gateway import BOB, CAROL, HEAD, PLAIN, compose, gateway, sink, stuffed  # noqa: F401
from harness.network import wait_for
from harness.scanners import BOGOFILTER, MARKED, Clamd
from harness.site import recipe, run

TRUSTING = f"@example.org =filt\n{CAROL} =pass\n"


def zipped(*files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files:
            archive.writestr(name, content)
    return packed.getvalue()


def test_header_checks_can_each_reject_quarantine_or_junk(gateway, sink, site):
    daemon = gateway(NoFromAction="reject", NoToAction="quarantine", FromMismatchAction="junk", NoReceivedAction="reject")
    hop = b"Received: by out.example.net\r\n"
    assert daemon.send(PLAIN) == "550 5.7.1 Rejected by WCSAP HEADER: the message has no Received header"
    assert daemon.send(hop + b"To: b@example.org\r\n\r\n").endswith("no From header")
    assert daemon.send(hop + b"From: ann@example.net\r\n\r\n").startswith("250")
    assert daemon.send(hop + PLAIN, sender="ann@example.com").startswith("250")
    assert daemon.held_by() == daemon.held_by("--junk") == ["HEADER"] and sink.deliveries == []
    assert daemon.send(hop + PLAIN, sender="bounces@lists.example.net").startswith("250") and len(sink.deliveries) == 1
    assert "no To or Cc header" in site.tool("why", daemon.held()[0][0]).stdout


def test_a_rejection_for_some_recipients_junks_their_copy(gateway, sink):
    daemon = gateway(NoReceivedAction="reject", recipients=TRUSTING)
    assert daemon.send(to=[BOB, CAROL]).startswith("250")
    assert sink.recipients == [[CAROL]] and [row[3] for row in daemon.held("--junk")] == [BOB]


def test_risky_names_are_found_encoded_and_inside_zip_files(gateway, sink):
    daemon = gateway(AttachmentAction="reject", recipients=TRUSTING)
    filler = ("big.bin", bytes(range(256)) * 1000)
    for name, content in [("Rechnung-ä" * 12 + ".EXE", b"x"), ("a.zip", zipped(filler, ("dir/ü.scr", b"x"))),
                          ("a.dat", zipped(("b.zip", zipped(("c.vbs", b"x"))))), ("a.eml", compose(files=[("b.bat", b"x")]))]:
        reply = daemon.send(compose(files=[filler, (name, content)]), to=[CAROL])
        assert reply.startswith("550 5.7.1 Rejected by WCSAP ATTACHMENT"), name
    harmless = [("exe.txt", b"x"), ("a.zip", zipped(("example.com/", b""), ("ü.pdf", b"x"))), ("empty.zip", zipped()),
                ("none.zip", b"text")]
    assert daemon.send(compose(files=harmless)).startswith("250") and len(sink.deliveries) == 1


def test_zip_files_and_messages_are_searched_inside_a_zip(gateway, sink):
    daemon = gateway(AttachmentAction="reject")
    filler = ("big.bin", random.Random(1).randbytes(300_000))
    for inner in [("b.dat", zipped(filler, ("c.exe", b"x"))), ("b.eml", compose(files=[filler, ("c.exe", b"x")])),
                  ("b.eml", compose(files=[("b.dat", zipped(("c.exe", b"x")))]))]:
        reply = daemon.send(compose(files=[("a.zip", zipped(filler, inner))]))
        assert reply.startswith("550 5.7.1 Rejected by WCSAP ATTACHMENT") and "c.exe" in reply, inner[0]
    assert daemon.send(compose(files=[("a.zip", zipped(("www.example.com", b"MZ")))])).startswith("550")
    harmless = zipped(filler, ("b.docx", zipped(("c.xml", b"x"))), ("b.eml", PLAIN), ("www.example.com", b"text"), ("empty", b""))
    # Method 9 is Deflate64, which Windows writes and libarchive cannot unpack.
    deflate64 = zipped(("a.txt", b"text"), ("b.txt", b"text")).replace(b"\x14\0\0\0\x08\0", b"\x14\0\0\0\x09\0")
    assert daemon.send(compose(files=[("a.zip", harmless), ("b.zip", deflate64)])).startswith("250")
    assert len(sink.deliveries) == 1


def test_the_limits_hold_for_what_is_found_by_its_content(gateway):
    daemon = gateway(AttachmentAction="reject", GatewayMaxMessageSize="100K")
    deep = zipped(("c.exe", b"x"))
    for _ in range(4):
        deep = zipped(("b.dat", deep))
    many = zipped(*((f"{number}.dat", bytes(200_000)) for number in range(50)))
    for content in (deep, many, zipped(("b.eml", PLAIN + bytes(5_000_000)))):
        assert daemon.send(compose(files=[("a.zip", content)])).startswith("250")
    assert daemon.held_by() == ["ATTACHMENT"] * 3


def test_a_zip_that_cannot_be_searched_is_held_and_never_rejected(gateway):
    daemon = gateway(AttachmentAction="reject", GatewayMaxMessageSize="100K")
    deep = b""
    for _ in range(8):
        deep = zipped(("a.zip", deep))
    for content in (deep, zipped(("a.zip", bytes(5_000_000))), zipped(("a.txt", bytes(range(256))), ("b.exe", b""))[:150]):
        assert daemon.send(compose(files=[("a.zip", content)])).startswith("250")
    assert daemon.held_by() == ["ATTACHMENT"] * 3


@pytest.mark.parametrize("by_port", [True, False])
def test_clamd_scans_trusted_mail_too_and_defers_when_it_cannot(gateway, sink, running, scratch, by_port):
    clamd = running(Clamd(scratch / "clamd", "StreamMaxLength 1M"))
    daemon = gateway(ClamdSocket=f"127.0.0.1:{clamd.port}" if by_port else f"unix:{clamd.socket}", recipients=TRUSTING)
    infected = compose(files=[("a.bin", bytes(200_000)), ("b.zip", zipped(("b.txt", MARKED)))])
    assert daemon.send(infected, to=[CAROL]).startswith("550 5.7.1 Rejected by WCSAP CLAMAV: the message holds Test.Marker")
    assert daemon.send().startswith("250")
    assert daemon.send(compose(files=[("a.bin", bytes(2_000_000))])).startswith("451 4.3.0 Deferred by WCSAP CLAMAV")
    clamd.stop()
    assert daemon.send().startswith("451 4.3.0 Deferred by WCSAP CLAMAV")
    assert len(sink.deliveries) == 1 and "cannot connect to clamd" in daemon.output


@pytest.mark.parametrize("last_words, resets, scan_seconds", [(b"QUIT\r\n", False, 3.1), (b"QUIT\r\n", True, 0), (b"", False, 0)])
def test_nothing_is_forwarded_once_the_client_has_gone(gateway, sink, site, last_words, resets, scan_seconds):
    with socket.create_server(("127.0.0.1", 0)) as slow_scanner:
        slow_scanner.settimeout(60)
        with gateway(ClamdSocket=f"127.0.0.1:{slow_scanner.getsockname()[1]}").greeted() as client:
            client.envelope()
            client.say("DATA")
            client.socket.sendall(stuffed(PLAIN) + last_words)
            scan, _ = slow_scanner.accept()
            client.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", resets, 0))
        with scan:
            time.sleep(scan_seconds)
            scan.sendall(b"stream: OK\n")
            wait_for(lambda: "client.gone" in site.log, "the gateway to notice")
    assert "DATA" not in sink.verbs


def test_a_scanner_that_hangs_or_fails_defers(gateway, site):
    (site.folder / "data/bogofilter").mkdir(parents=True)
    (site.folder / "data/bogofilter/wordlist.db").write_text("damaged")
    daemon = gateway(Bogofilter=BOGOFILTER)
    assert daemon.send().startswith("451 4.3.0 Deferred by WCSAP BOGOFILTER")
    site.write("hangs", "#!/bin/sh\nexec sleep 600\n").chmod(0o755)
    for count, program in enumerate(("hangs", "missing", "/usr/bin/false"), 1):
        site.set(Bogofilter=program, ScanWaitTime="200ms")
        wait_for(lambda: daemon.output.count("settings reloaded") == count, "the reload")
        assert daemon.send().startswith("451 4.3.0 Deferred by WCSAP BOGOFILTER"), program


def test_the_documented_content_rules_work_and_a_broken_edit_keeps_them(gateway, sink, site):
    daemon = gateway(ContentRules=site.write("content.txt", recipe("content-checks.md", "# ACTION")))
    assert daemon.send(compose("The lottery club meets at six.")).startswith("250") and len(sink.deliveries) == 1
    assert daemon.send(compose("Claim\nyour PRIZE", subject="Lottery ✓")).startswith("250")
    assert daemon.held_by("--junk") == ["CONTENT"]
    site.write("content.txt", "burn lottery\n")
    link = HEAD + b"Content-Type: text/html\r\n\r\n<a href='http://phish.example/'>Bank</a>\r\n"
    assert daemon.send(link) == "550 5.7.1 Rejected by WCSAP CONTENT: the message's text is not wanted here"
    assert "content.txt:1: expected one of" in daemon.output
    site.write("content.txt", "")
    assert daemon.send(link).startswith("250")


def test_releasing_and_junking_train_bogofilter(gateway, sink, site):
    daemon = gateway(Bogofilter=BOGOFILTER, UnsureAction="quarantine", SpamAction="reject", BogofilterMinLearned=3)
    spam, ham = (compose(" ".join(f"{word}{letter}" for letter in "abcdefghijklmnopqrst")) for word in ("pills", "minutes"))
    spam_ids, ham_ids = ([daemon.send(message).split()[-1] for _ in range(3)] for message in (spam, ham))
    assert daemon.held_by() == ["BOGOFILTER"] * 6
    # One is junked by mistake first, and must count as ham alone.
    for words in (("junk", *spam_ids, ham_ids[0]), ("recover", ham_ids[0]), ("junk", ham_ids[1]), ("release", *ham_ids)):
        done = daemon.quarantine(*words)
        assert (done.status, done.stderr) == (0, "")
    counts = run(["bogoutil-bdb", "-w", site.folder / "data/bogofilter", "pillsa", "minutesa"]).stdout.split()
    assert counts == ["spam", "good", "pillsa", "3", "0", "minutesa", "0", "3"]
    assert daemon.send(spam) == "550 5.7.1 Rejected by WCSAP BOGOFILTER: the message looks like spam"
    assert daemon.send(ham).startswith("250") and len(sink.deliveries) == 4
    assert daemon.send(compose("quite other words")).startswith("250") and daemon.held_by() == ["BOGOFILTER"]


def test_backscatter_is_held_and_real_bounces_pass(gateway, sink):
    daemon = gateway(OutboundHost="out.example.org")
    bounce = HEAD + b"\r\nNo such user.\r\n\r\nReceived: from %s\r\n\tby mx.example.net\r\n"
    for sender in ("", "MAILER-DAEMON@example.net", "ann@example.net"):
        for host in (b"out.example.org", b"bot.example"):
            assert daemon.send(bounce % host, sender=sender).startswith("250")
    assert daemon.held_by() == ["BACKSCATTER"] * 2 and len(sink.deliveries) == 4
