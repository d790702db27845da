"""The milter, packet by packet."""

import contextlib
import os
import random
import re
import signal
import socket
import struct
import subprocess
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness.gateway import BOB, CAROL, HEAD, PLAIN, compose
from harness.milter import ALL_OPTIONS, Milter, MilterClient, milter, packet, texts  # noqa: F401
from harness.network import free_port, wait_for
from harness.site import WCSAP

HOLD_FOR_CAROL = f"quarantine sender ann@example.net for {CAROL}\n"
RISKY = compose(files=[("a.exe", b"x")])
NOWHERE = 1
NEGOTIATION = packet(b"O", struct.pack(">III", 6, 0x1FF, ALL_OPTIONS))
CONNECT = packet(b"C", b"a.example\x004\x00\x01192.0.2.10\0")
ENVELOPE = NEGOTIATION + CONNECT + packet(b"M", b"<ann@example.net>\0") + packet(b"R", b"<bob@example.org>\0")


@pytest.fixture
def spf(dns):
    dns.add("example.net", TXT="v=spf1 ip4:192.0.2.10 ip6:2001:db8::10 -all")


def requests_in(site):
    return [call["request"] for call in site.tool("why", "--json", BOB).json["calls"] if call["request"]["STATE"] == "RCPT"]


def test_a_delivered_message_costs_two_round_trips_and_gets_our_header(milter, site, spf):
    with milter().greeted() as server:
        assert server.envelope() == ["continue"]
        outcome = server.data(HEAD + b"\r\n" + b"text\r\n" * 40_000, i="4QUEUE1D")
        assert (outcome.reply, server.round_trips) == ("continue", 2)
    [header] = outcome.headers
    assert header.startswith("Received-SPF: pass") and len(outcome.changes) == 1
    assert "4QUEUE1D" in site.log


def test_a_forged_sender_gets_the_commands_reply(milter, site, spf):
    daemon = milter()
    for client in ("192.0.2.66", "2001:db8::66"):
        assert daemon.send(client=client).reply == site.reply(IP=client) != site.reply()
    assert daemon.send(client="IPv6:2001:db8:0:0:0:0:0:10").reply == "continue"


def test_percent_signs_are_doubled_and_soft_reject_applies(milter, site):
    site.rules("Reason 100% wrong\nReject if %FROMUSER% = eve\n")
    daemon = milter(SoftReject=True, AttachmentAction="reject")
    assert re.fullmatch("450 4.7.1 .* FLT: 100%% wrong", daemon.send(sender="eve@example.net").reply)
    assert daemon.send(RISKY).reply.startswith("450 4.7.1")


@pytest.mark.parametrize("version, options", [(6, ALL_OPTIONS), (6, 0), (2, 0x7F)])
def test_the_message_is_rebuilt_byte_for_byte(milter, spf, version, options):
    daemon = milter(release_to=NOWHERE, access=HOLD_FOR_CAROL)
    odd = b"Tight:x\r\nWide:   x \r\nEmpty:\r\n" if options == ALL_OPTIONS else b""
    lines = [random.Random(size).randbytes(size).translate(None, b"\r\n") for size in range(400)]
    message = HEAD + odd + b"Folded: a\r\n\tb\r\n  c\r\n\r\n\r\n.\r\n" + b"\r\n".join(lines) + b"\r\n"
    with daemon.connect().negotiate(version, options=options).greet() as server:
        server.envelope(to=[BOB, CAROL])
        outcome = server.data(message, chunk=997)
    assert outcome.removed == [f"<{CAROL}>"] and outcome.reply == "continue"
    assert outcome.headers[0].startswith("Received-SPF: pass" if options == ALL_OPTIONS else "Received-SPF:pass")
    raw = subprocess.check_output([WCSAP, "quarantine", "--config", daemon.site.config, "show", "--raw", daemon.held()[0][0]])
    assert raw.endswith(b"\r\n" + message)
    assert re.match(rb"Received-SPF: pass.*\r\nReceived: from out.example.net \(unknown \[192.0.2.10\]\)", raw, re.S)


def test_a_login_lasts_for_its_message_and_spares_no_risky_file(milter, spf):
    with milter(AttachmentAction="reject").greeted("192.0.2.66") as server:
        assert server.send(b"Subject: no From\r\n\r\n", auth_authen="ann").changes == []
        assert server.send().reply.startswith("550 5.7.23")
        assert server.send(RISKY, auth_authen="ann").reply.startswith("550 5.7.1 Rejected by WCSAP ATTACHMENT")
        assert server.send(auth_authen="").reply.startswith("550 5.7.23")


def test_the_tests_are_told_what_the_server_knows(milter, site):
    with milter().greeted(name="out.example.net", j="mx2.example.org", daemon_addr="198.51.100.1") as server:
        server.tell(b"M", texts('Ann <@relay.example:"a>b"@example.net>', "SIZE=10"))
        server.tell(b"R", texts(BOB, "NOTIFY=NEVER"))
        server.tell(b"K")
        server.greet("192.0.2.11", name="forged.example", client_resolve="FORGED").envelope(sender="")
        server.tell(b"K")
        server.tell(b"C", b"localhost\0U")
        server.envelope()
    first, second, local = sorted(requests_in(site), key=lambda request: request["IP"].replace("127", "255"))
    assert [first[name] for name in ("FROM", "RCPT", "HDN", "LDN", "LIP")] == [
        '"a>b"@example.net', BOB, "out.example.net", "mx2.example.org", "198.51.100.1"]
    assert (second["FROM"], second["LDN"]) == ("", "mx.example.org") and not {"HDN", "LIP", "RELAY"} & set(second)
    assert local["RELAY"] == "1"


def test_fates_differ_with_our_quarantine(milter):
    daemon = milter(release_to=NOWHERE, access=HOLD_FOR_CAROL + f"allow sender @example.com for {CAROL}\n", NoFromAction="reject")
    assert daemon.send(to=[CAROL]).reply == daemon.send(RISKY, to=[BOB, CAROL]).reply == "discard"
    assert sorted(row[3] for row in daemon.held()) == [f"{BOB},{CAROL}", CAROL]
    outcome = daemon.send(b"Subject: no From\r\n\r\n", sender="eve@example.com", to=[BOB, CAROL])
    assert (outcome.reply, outcome.removed) == ("continue", [f"<{BOB}>"])
    assert [row[3] for row in daemon.held("--junk")] == [BOB]


def test_without_our_quarantine_the_server_holds_for_all(milter):
    daemon = milter(access=HOLD_FOR_CAROL, AttachmentAction="junk")
    for outcome, test in ((daemon.send(to=[BOB, CAROL]), "ACCESS"), (daemon.send(RISKY), "ATTACHMENT")):
        assert outcome.hold_reason.startswith(f"Held by WCSAP {test}") and (outcome.reply, outcome.removed) == ("continue", [])
    assert daemon.held() == daemon.held("--junk") == []


def test_monitor_holds_and_refuses_nothing(milter, spf):
    daemon = milter(release_to=NOWHERE, access=HOLD_FOR_CAROL, Monitor=True, GatewayMaxRecipients=2, GatewayMaxMessageSize="2K")
    for message in (RISKY, PLAIN + b"x" * 3000):
        outcome = daemon.send(message, client="192.0.2.66", to=[BOB, CAROL, "dave@example.org"])
        assert (outcome.reply, outcome.removed, outcome.hold_reason) == ("continue", [], None)
    assert daemon.held() == []


def test_limits_on_recipients_and_size(milter):
    with milter(GatewayMaxRecipients=2, GatewayMaxMessageSize="2K").greeted() as server:
        assert [reply[:9] for reply in server.envelope(to=[BOB, CAROL, BOB])] == ["continue", "continue", "452 4.5.3"]
        assert server.data(PLAIN + b"x" * 3000).reply.startswith("552 5.3.4")
        assert server.send().reply == "continue"


def test_a_bad_packet_ends_its_connection_alone(milter):
    daemon = milter()
    faults = [b"EHLO a.example\r\n", bytes(4), struct.pack(">I", (1 << 20) + 1), CONNECT, packet(b"O", bytes(11)),
              packet(b"O", struct.pack(">III", 1, 0x1FF, 0)), packet(b"O", struct.pack(">III", 6, 1, 0)),
              *(NEGOTIATION + bad for bad in (packet(b"Z"), packet(b"D"), packet(b"DC", b"j\0"), packet(b"C", b"a\x004\0"),
                                              CONNECT.replace(b"192", b"999"), packet(b"M", b"<>\0"), packet(b"E"),
                                              CONNECT + packet(b"R", b"<a@b>\0"), CONNECT + packet(b"H", b"unended"))),
              ENVELOPE + packet(b"L", b"A\0"), ENVELOPE + packet(b"L", b"A\nB\0c\0"), ENVELOPE + packet(b"N") + packet(b"L", b"A\0b\0")]
    with daemon.greeted() as bystander:
        bystander.envelope()
        for fault in faults:
            with daemon.connect() as server:
                server.socket.sendall(fault)
                assert {letter for letter, _ in iter(server.read, None)} <= {b"O", b"c"}, fault
        assert bystander.data().reply == "continue"
    assert "a packet is larger than" in daemon.output and "ended in an error" not in daemon.output


def test_only_held_mail_touches_the_disk_and_is_synced_before_the_reply(milter, site):
    daemon = milter(release_to=NOWHERE, access=HOLD_FOR_CAROL)
    assert daemon.send(to=[CAROL]).reply == "discard"
    trace = site.folder / "trace"
    with subprocess.Popen(["strace", "-fy", "-e", "fsync,fdatasync,link,sendto,openat", "-o", trace, "-p", str(daemon.pid)],
                          stderr=subprocess.PIPE) as tracer:
        try:
            assert b"attached" in tracer.stderr.readline()
            assert daemon.send(PLAIN + b"text\r\n" * 2000).reply == "continue"
            assert daemon.send(to=[BOB, CAROL]).removed
            wait_for(lambda: f"-<{CAROL}>" in trace.read_text(), "the trace")
        finally:
            tracer.terminate()
    _, delivered, held = re.split(r'sendto\(.*, "\\0\\0\\0.{1,4}O\\0', trace.read_text())
    assert not re.search("sync|O_TMPFILE|/quarantine", delivered)
    assert re.search(rf"fsync\(\d+<\S+.draft>.*link\(.*fsync\(\d+<\S+/spool>.*-<{CAROL}>", held, re.S)


def test_a_quarantine_that_cannot_be_written_defers(milter, site):
    daemon = milter(release_to=NOWHERE, access=HOLD_FOR_CAROL)
    assert daemon.send(to=[CAROL]).reply == "discard"
    spool = site.folder / "data/quarantine/spool"
    spool.rename(spool.with_name("away"))
    spool.write_text("")
    outcome = daemon.send(to=[BOB, CAROL])
    assert outcome.reply.startswith("452 4.3.1") and outcome.changes == []


def test_nothing_is_held_once_the_server_has_given_up(milter, site):
    with socket.create_server(("127.0.0.1", 0)) as slow_scanner:
        slow_scanner.settimeout(60)
        daemon = milter(release_to=NOWHERE, ClamdSocket=f"127.0.0.1:{slow_scanner.getsockname()[1]}")
        with daemon.greeted() as server:
            server.envelope()
            server.socket.sendall(packet(b"E"))
            scan, _ = slow_scanner.accept()
        with scan:
            scan.sendall(b"stream: OK\n")
            wait_for(lambda: "client.gone" in site.log, "the milter to notice")
    assert daemon.held() == []


def test_reload_metrics_and_the_connection_limit(milter, site):
    port = free_port()
    daemon = milter(MetricsListen=f"127.0.0.1:{port}", MilterMaxConnections=1)
    with daemon.greeted() as server:
        assert server.send().reply == "continue"
        site.rules("Reject\n")
        wait_for(lambda: "settings reloaded" in daemon.output, "the reload")
        assert server.send().reply.startswith("550")
        with daemon.connect() as second:
            assert second.read() is None
        metrics = urllib.request.urlopen(f"http://127.0.0.1:{port}/metrics").read().decode()
    for line in ('wcsap_connections{front_end="milter"} 1', 'wcsap_connections_refused_total{front_end="milter"} 1',
                 'wcsap_milter_recipients_total{result="delivered"} 1', 'wcsap_calls_total{front_end="milter",action="reject"'):
        assert line in metrics


def test_a_silent_connection_is_closed(milter):
    with milter(GatewayIdleTime="20ms").connect() as server:
        server.socket.sendall(NEGOTIATION[:7])
        assert server.read() is None


def test_sigterm_lets_a_message_finish_over_a_unix_socket_without_root(running, site, scratch):
    daemon = running(Milter(site, MilterListen=f"unix:{scratch}/milter", RunAsUser="nobody"))
    assert re.search(r"^Uid:\s+65534", open(f"/proc/{daemon.pid}/status").read(), re.M)
    with MilterClient(scratch / "milter").negotiate().greet() as busy, MilterClient(scratch / "milter").negotiate() as idle:
        busy.envelope()
        daemon.process.send_signal(signal.SIGTERM)
        assert idle.read() is None
        assert busy.data().reply == "continue" and busy.read() is None
    assert daemon.process.wait(40) == 0


@pytest.mark.threads
def test_parallel_connections_keep_their_own_messages(milter):
    daemon = milter(release_to=NOWHERE, access=HOLD_FOR_CAROL)

    def send(number):
        return daemon.send(compose(subject=f"n{number}"), to=[(BOB, CAROL)[number % 2]]).reply

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(send, range(40))) == ["continue", "discard"] * 20
    assert sorted(row[5] for row in daemon.held()) == sorted(f"n{number}" for number in range(1, 40, 2))


@pytest.mark.threads
def test_the_threads_of_a_burst_end_while_a_trickle_is_still_served(milter):
    daemon = milter()

    def threads():
        assert daemon.send().reply == "continue"
        return len(os.listdir(f"/proc/{daemon.pid}/task"))

    before = threads()
    with contextlib.ExitStack() as burst:
        for _ in range(40):
            burst.enter_context(daemon.connect())
        assert threads() > 40
    wait_for(lambda: threads() < before + 5, "the spare threads to end", 30)
