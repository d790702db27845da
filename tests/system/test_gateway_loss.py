"""Every acknowledged message is delivered or held, whatever goes wrong."""

import contextlib
import itertools
import os
import random
import re
import signal
import socket
import subprocess
import threading
import time

import pytest
from harness.gateway import BOB, CAROL, HEAD, PLAIN, Gateway, gateway, postfix, sink, stuffed  # noqa: F401
from harness.network import wait_for

HOLD_FOR_CAROL = f"quarantine sender ann@example.net for {CAROL}\n"
LARGE = HEAD + b"\r\n" + b"0123456789\r\n" * 30000


def numbered(number):
    filler = b"0123456789\r\n" * (9000 if number % 7 == 0 else 20)
    return b"From: ann@example.net\r\nSubject: n%d\r\n\r\n%send of n%d\r\n" % (number, filler, number)


def number_if_whole(message):
    number = int(re.search(rb"Subject: n(\d+)", message)[1])
    assert message.replace(b"\r", b"").endswith(numbered(number).replace(b"\r", b""))
    return number


@pytest.mark.release_only
def test_200_sigkills_lose_nothing(site, postfix):
    server = postfix()
    daemon = Gateway(site, server, access=HOLD_FOR_CAROL)
    chance, numbers = random.Random(6), itertools.count()
    acknowledged = {BOB: set(), CAROL: set()}

    def keep_sending(progress):
        with contextlib.suppress(OSError, AssertionError), daemon.greeted() as client:
            for number in numbers:
                to = ([BOB], [CAROL], [BOB, CAROL])[number % 3]
                if not client.send(numbered(number), to=to).startswith("250"):
                    break
                for address in to:
                    acknowledged[address].add(number)
                progress.set()

    for round_number in range(200):
        with daemon:
            progress = threading.Event()
            senders = [threading.Thread(target=keep_sending, args=[progress]) for _ in range(3)]
            for sender in senders:
                sender.start()
            # In every other round mail is sure to flow first, however slow the machine.
            assert round_number % 2 or progress.wait(60), daemon.output
            time.sleep(chance.uniform(0, 0.02))
            daemon.stop(signal.SIGKILL)
            for sender in senders:
                sender.join()

    assert min(map(len, acknowledged.values())) > 20
    assert acknowledged[CAROL] <= {int(row[5][1:]) for row in daemon.held("--recipient", CAROL)}
    released = daemon.quarantine("release", *(row[0] for row in daemon.held()))
    assert released.status == 0, released.stderr
    for address, expected in acknowledged.items():
        wait_for(lambda: expected <= set(map(number_if_whole, server.messages(address))), f"all mail for {address}", 120)


def test_a_full_disk_defers_what_it_cannot_hold(running, site, sink):
    data = site.folder / "data"
    data.mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=2m", "small", data], check=True)
    running(contextlib.ExitStack()).callback(subprocess.run, ["umount", data], check=True)
    daemon = running(Gateway(site, sink, access=HOLD_FOR_CAROL, GatewayMinFreeDisk=0))
    messages = [LARGE] * 8 + [PLAIN] * 200
    with daemon.greeted() as client:
        replies = []
        for message in messages:
            replies.append(client.send(message, to=[BOB, CAROL]))
            if message is PLAIN and not replies[-1].startswith("250"):
                break
    taken = {reply.split()[-1]: message for reply, message in zip(replies, messages) if reply.startswith("250")}
    assert {reply[:9] for reply in replies} == {"250 2.0.0", "452 4.3.1"} and replies[-1].startswith("452")
    assert "disk is full" in daemon.output or "No space left" in daemon.output
    assert len(sink.deliveries) == len(taken) and sorted(row[0] for row in daemon.held()) == sorted(taken)
    assert daemon.send().startswith("250")

    assert daemon.quarantine("release", *taken).status == 0
    assert all(delivery.wire.endswith(stuffed(message)) for delivery, message in zip(sink.deliveries[-len(taken):], taken.values()))
    assert list(data.glob("quarantine/spool/*")) == []
    assert daemon.send(to=[CAROL]).startswith("250")


@pytest.mark.parametrize("bytes_read", [0, 100_000, None])
def test_a_server_that_dies_in_data_leaves_the_mail_with_the_client(gateway, sink, bytes_read):
    def die(session, command):
        if bytes_read is None:
            sink.verdict = "nothing"
            sink.receive(session, command)
        else:
            session.send("354 Go on")
            session.connection.makefile("rb").read(bytes_read)
        raise ConnectionError

    sink.replies["DATA"] = die
    daemon = gateway(access=HOLD_FOR_CAROL)
    with daemon.greeted() as client:
        assert client.send(LARGE, to=[BOB, CAROL]).startswith("451 4.4.1")
        assert daemon.held() == []
        sink.replies["DATA"], sink.verdict = sink.receive, "250 Ok"
        assert client.send(LARGE, to=[BOB, CAROL]).startswith("250")
    assert sink.recipients == [[BOB]] and len(daemon.held()) == 1


def test_a_postfix_that_is_killed_while_the_client_sends(running, site, postfix):
    server = postfix()
    with running(Gateway(site, server)).greeted() as client:
        client.envelope()
        client.say("DATA")
        client.socket.sendall(LARGE)
        os.killpg(server.pid, signal.SIGKILL)
        assert client.say(".").startswith("451 4.4.1")


def test_the_servers_refusal_of_the_message_reaches_the_client(gateway, sink):
    sink.verdict = "554 5.7.1 Not wanted"
    daemon = gateway(access=HOLD_FOR_CAROL)
    assert daemon.send(to=[BOB, CAROL]) == sink.verdict
    assert daemon.held() == []


def test_a_server_that_changes_its_mind_about_a_recipient_defers(gateway, sink):
    with gateway(access=HOLD_FOR_CAROL).greeted() as client:
        client.envelope(to=[BOB, CAROL])
        sink.mailboxes.remove(BOB)
        assert client.data(stuffed(PLAIN)).startswith("451 4.4.1")
    assert sink.deliveries == []


@pytest.mark.parametrize("unasked", [True, False])
def test_a_server_that_hung_up_during_a_slow_message_is_called_again(gateway, sink, unasked):
    with gateway().greeted() as client:
        client.envelope()
        first = next(session for session in sink.sessions if session.sender)
        sink.replies["DATA"] = lambda session, line: "421 4.4.2 Timeout" if session is first else sink.receive(session, line)
        if unasked:
            first.connection.shutdown(socket.SHUT_RDWR)
        assert client.data(stuffed(PLAIN)).startswith("250")
    assert sink.recipients == [[BOB]]


def test_the_spool_file_and_its_folder_are_synced_before_the_250(gateway, site):
    daemon = gateway(access=HOLD_FOR_CAROL)
    trace = site.folder / "trace"
    with subprocess.Popen(["strace", "-fy", "-e", "fsync,link,sendto", "-o", trace, "-p", str(daemon.pid)], stderr=subprocess.PIPE) as tracer:
        try:
            assert b"attached" in tracer.stderr.readline()
            name = daemon.send(to=[CAROL]).split()[-1]
            wait_for(lambda: "Accepted as" in trace.read_text(), "the trace")
        finally:
            tracer.terminate()
    assert re.search(rf"fsync\(\d+<\S+/{name}.draft>.*link\(.*fsync\(\d+<\S+/spool>.*250 2.0.0 Accepted as", trace.read_text(), re.S)
