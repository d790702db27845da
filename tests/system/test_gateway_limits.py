"""Each limit gives a reply that names it."""

import contextlib
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness.gateway import BOB, CAROL, DAVE, HEAD, Gateway, compose, gateway, sink  # noqa: F401


def names(reply, code, setting):
    return reply.startswith(f"{code} ") and setting in reply


def test_limits_on_a_message(gateway, sink):
    daemon = gateway(GatewayMaxMessageSize="100K", GatewayMaxRecipients=2, GatewayMaxLineLength=1000, GatewayMaxMimeDepth=3,
                     GatewayMaxMimeParts=4)
    nested = b"Content-Type: message/rfc822\r\n\r\n"
    full = HEAD + b"\r\n" + (b"x" * 98 + b"\r\n") * 1000
    full += b"x" * 998 + b"\r\n"
    full += b"\r\n" * ((102400 - len(full)) // 2)
    with daemon.greeted() as client:
        assert names(client.say("MAIL FROM:<> SIZE=102401"), 552, "GatewayMaxMessageSize")
        assert names(client.say("MAIL FROM:<> SIZE=99999999999999999999"), 552, "GatewayMaxMessageSize")
        assert names(client.send(full + b"\r\n"), 552, "GatewayMaxMessageSize")
        assert names(client.send(HEAD + b"\r\n" + b"x" * 999 + b"\r\n"), 550, "GatewayMaxLineLength")
        assert names(client.send(HEAD + nested * 4 + b"A: b\r\n"), 550, "GatewayMaxMimeDepth")
        assert names(client.send(compose(files=[("a.txt", b"x")] * 4)), 550, "GatewayMaxMimeParts")
        assert client.send(b"Received: x\r\n" * 101 + HEAD).startswith("550 5.4.6")
        assert sink.deliveries == []
        for within in (full, HEAD + nested * 3 + b"A: b\r\n", compose(files=[("a.txt", b"x")] * 3)):
            assert client.send(within).startswith("250")
        assert names(client.envelope(to=[BOB, CAROL, DAVE])[2], 452, "GatewayMaxRecipients")
        assert client.data(HEAD + b".\r\n").startswith("250")
    assert sink.recipients[-1] == [BOB, CAROL]


def test_recipients_over_the_limit_are_logged_but_not_without_end(gateway, site):
    with gateway(GatewayMaxRecipients=2).greeted() as client:
        assert [reply[:3] for reply in client.envelope(to=[BOB, CAROL] + [DAVE] * 5)] == ["250"] * 2 + ["452"] * 5
    assert [call["cause"] for call in site.tool("why", "--json", DAVE).json["calls"]] == ["limit.recipients"] * 2


def test_monitor_enforces_sizes_and_withholds_the_limits_on_structure(gateway, sink, site):
    daemon = gateway(Monitor=True, GatewayMaxMimeParts=1, GatewayMaxLineLength=1000, GatewayRejectBareNewline=True)
    for message in (compose(files=[("a.txt", b"x")] * 2), b"Received: x\r\n" * 101 + HEAD, HEAD + b"\r\na\nb\r\n"):
        assert daemon.send(message).startswith("250")
    assert names(daemon.send(HEAD + b"\r\n" + b"x" * 999 + b"\r\n"), 550, "GatewayMaxLineLength")
    calls = site.tool("why", "--json", "--refused", "").json["calls"]
    assert len(sink.deliveries) == 3 and [call["withheld"] for call in calls] == [False, True, True, True]


def test_limits_on_connections(gateway):
    daemon = gateway(GatewayMaxClientConnections=2, GatewayMaxConnections=50)
    with contextlib.ExitStack() as stack:
        first, _, third = (stack.enter_context(daemon.connect()) for _ in range(3))
        assert names(third.greeting, 421, "GatewayMaxClientConnections")
        first.say("QUIT")
        assert first.read() == ""
        assert stack.enter_context(daemon.connect()).greeting.startswith("220")
        greetings = [stack.enter_context(daemon.connect(f"198.51.100.{host}")).greeting for host in range(1, 51)]
        assert greetings[0].startswith("220") and names(greetings[-1], 421, "GatewayMaxConnections")


def test_limits_on_one_connection(gateway):
    daemon = gateway(GatewayMaxMessages=2, GatewayMaxErrors=3)
    with daemon.greeted() as client:
        assert client.send().startswith("250") and client.send().startswith("250")
        assert names(client.say("MAIL FROM:<>"), 421, "GatewayMaxMessages") and client.read() == ""
    with daemon.connect() as client:
        client.socket.sendall(b"WHAT\r\n" * 20)
        assert names(list(iter(client.read, ""))[-1], 421, "GatewayMaxErrors")


def test_idle_time(gateway):
    with gateway(GatewayIdleTime="200ms").connect() as client:
        assert names(client.read(), 421, "GatewayIdleTime")


def test_total_time_ends_a_client_that_never_finishes(gateway, sink):
    with gateway(GatewaySessionTime="500ms").connect() as client:
        client.socket.sendall(f"HELO x\r\nMAIL FROM:<>\r\nRCPT TO:<{BOB}>\r\nDATA\r\nhalf".encode())
        assert names(list(iter(client.read, ""))[-1], 421, "GatewaySessionTime")
    assert sink.deliveries == []


def test_load_average(running, site, sink):
    load = site.write("loadavg", "8.50 1.00 1.00 1/1 1\n")
    daemon = Gateway(site, sink, GatewayMaxLoad=8)
    daemon.command = ["unshare", "--mount", "sh", "-c", 'mount --bind "$0" /proc/loadavg && exec "$@"', str(load), *daemon.command]
    with running(daemon).connect() as client:
        assert names(client.greeting, 421, "GatewayMaxLoad")
    load.write_text("7.99 9.00 9.00 1/1 1\n")
    assert daemon.send().startswith("250")


def test_free_disk(gateway):
    with gateway(GatewayMinFreeDisk="1024G").greeted() as client:
        assert names(client.say("MAIL FROM:<>"), 452, "GatewayMinFreeDisk")


@pytest.mark.release_only
def test_memory_does_not_grow_with_a_messages_size(gateway, sink, site):
    daemon = gateway(access=f"quarantine sender ann@example.net for {CAROL}\n", ContentRules=site.write("rules", "junk absent\n"))

    def peak_kib_after(size):
        line = b"QUJD" * 19 + b"\r\n"
        message = compose(files=[("a.bin", b"mark")]).replace(b"bWFyaw==\r\n", line * (size // len(line)))
        assert len(message) > size and daemon.send(message, to=[BOB, CAROL]).startswith("250")
        return daemon.peak_kib()

    small = peak_kib_after(400_000)
    assert peak_kib_after(40_000_000) - small < 4096


@pytest.mark.release_only
def test_memory_does_not_grow_with_the_number_of_messages_that_are_all_preamble(gateway, sink):
    daemon = gateway()
    message = HEAD + b"Content-Type: multipart/mixed; boundary=absent\r\n\r\n" + (b"x" * 998 + b"\r\n") * 20_000
    assert daemon.send(message).startswith("250")
    one = daemon.peak_kib()
    with ThreadPoolExecutor(6) as pool:
        assert [reply[:3] for reply in pool.map(daemon.send, [message] * 6)] == ["250"] * 6
    assert daemon.peak_kib() - one < 10_000
