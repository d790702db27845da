"""The milter behind a real Postfix and a real Sendmail, with the recipes of docs/milter.md."""

import contextlib
import itertools
import random
import re
import signal
import threading
import time

import pytest
from harness.gateway import BOB, CAROL, DAVE, HEAD, MAILBOXES, PLAIN, Client, compose, stuffed
from harness.milter import Milter
from harness.network import free_port, wait_for
from harness.postfix import Postfix
from harness.sendmail import Sendmail
from harness.site import recipe

HOLD_FOR_CAROL = f"quarantine sender ann@example.net for {CAROL}\n"
RISKY = compose(files=[("a.exe", b"x")])
either_server = pytest.mark.parametrize("kind", ["postfix", "sendmail"])


@pytest.fixture
def behind(running, scratch, site, dns):
    """behind(kind, **settings) gives a milter, not yet started, and a running server that uses it."""
    dns.add("example.net", TXT="v=spf1 ip4:192.0.2.10 -all")

    def set_up(kind, quarantine=True, main="", master="", **settings):
        port = free_port()
        daemon = Milter(site, release_to=port if quarantine else None, **settings)
        if kind == "sendmail":
            return daemon, running(Sendmail(scratch / kind, port, daemon.from_docs("INPUT_MAIL_FILTER")))
        main = f"{daemon.from_docs('smtpd_milters')}local_header_rewrite_clients =\n{main}"
        return daemon, running(Postfix(scratch / kind, port=port, mailboxes=MAILBOXES, main=main, master=master))

    return set_up


def greeted(server, address="192.0.2.10"):
    client = Client(server.port, address)
    client.hello()
    return client


@either_server
def test_refusals_and_our_headers(behind, running, site, kind):
    site.rules("Reason 100% wrong\nReject if %RCPTUSER% = dave\n")
    daemon, server = behind(kind, AttachmentAction="reject")
    running(daemon)
    with greeted(server, "192.0.2.66") as client:
        # Sendmail puts the address into a reply to RCPT.
        assert client.send().replace(f"<{BOB}>... ", "") == site.reply(IP="192.0.2.66")
    with greeted(server) as client:
        assert client.send(RISKY) == '550 5.7.1 Rejected by WCSAP ATTACHMENT: "a.exe" is a .exe file'
        assert client.envelope(to=[DAVE, BOB])[0].endswith(" Rejected by WCSAP FLT: 100% wrong")
        queue_id = re.search(r"queued as (\w+)|(\w+) Message accepted", client.data(stuffed(PLAIN)))
    [message] = server.wait_for_messages()
    assert re.search(rb"^Received-SPF: pass .*^Received: from out.example.net", message, re.S | re.M)
    assert (queue_id[1] or queue_id[2]) in site.tool("why", BOB).stdout
    assert [call["request"]["RCPT"] for call in site.tool("why", "--json", queue_id[1] or queue_id[2]).json["calls"]] == [BOB]
    assert site.tool("why", "--json", (queue_id[1] or queue_id[2])[:-1]).json["calls"] == []
    daemon.stop()
    with greeted(server) as client:
        assert client.say("MAIL FROM:<ann@example.net>").startswith("451")


@either_server
def test_held_mail_is_kept_as_it_was_sent_and_released_past_the_milter(behind, running, kind):
    daemon, server = behind(kind, access=HOLD_FOR_CAROL)
    running(daemon)
    head = HEAD + b"X-Tight:a\r\nX-Wide:   b\r\nX-Folded: c\r\n\td\r\n"
    body = b"\r\n.\r\n..\r\n \r\n" + b"line of text\r\n" * 10_000
    with greeted(server) as client:
        assert client.send(head + body, to=[CAROL, BOB]).startswith("250")
        assert client.send(RISKY, to=[DAVE]).startswith("250")
        # The server must find the recipient to remove, however the client wrote it.
        for written in (CAROL, f"<@relay.example:{CAROL}>", '<"carol"@EXAMPLE.org> NOTIFY=NEVER'):
            client.envelope()
            assert client.say(f"RCPT TO:{written}").startswith("250") and client.data(stuffed(PLAIN)).startswith("250")
    server.wait_for_messages(4)
    wait_for(server.is_idle, "the queue to empty")
    assert server.messages(CAROL) == server.messages(DAVE) == [] and len(daemon.held()) == 5
    first = next(row[0] for row in daemon.held() if "X-Tight" in daemon.quarantine("show", row[0]).stdout)
    assert daemon.quarantine("show", "--raw", first).stdout.endswith((head + body).decode().replace("\r\n", "\n"))
    released = daemon.quarantine("release", *(row[0] for row in daemon.held()))
    assert released.status == 0, released.stderr
    assert all(message.count(b"Received-SPF") == 1 for message in server.wait_for_messages(4, CAROL))
    assert b"a.exe" in server.wait_for_messages(1, DAVE)[0] and daemon.held() == []
    with greeted(server, "127.0.0.1") as client:
        assert client.send().startswith("550 5.7.23")


@either_server
def test_the_servers_hold_queue(behind, running, kind):
    daemon, server = behind(kind, quarantine=False, access=HOLD_FOR_CAROL + recipe("milter.md", "allow client"))
    running(daemon)
    with greeted(server) as client:
        assert client.send(to=[BOB, CAROL]).startswith("250")
    [queue_id] = server.on_hold()
    assert server.messages() == []
    server.release(queue_id)
    assert b"Received-SPF: pass" in server.wait_for_messages(1, CAROL)[0]
    with greeted(server, "127.0.0.1") as client:
        assert client.send().startswith("250")
    server.wait_for_messages(2)


def test_postfix_tells_of_a_login_and_releases_at_a_port_of_its_own(behind, running, site):
    port = free_port()
    daemon, server = behind("postfix", master=recipe("milter.md", "127.0.0.1:10026").replace("10026", str(port)),
                            main="smtpd_authorized_xclient_hosts = 192.0.2.0/24\nmilter_mail_macros = i",
                            GatewayForward=f"127.0.0.1:{port}")
    running(daemon)
    with greeted(server, "192.0.2.66") as client:
        assert client.send().startswith("550 5.7.23")
        assert client.say("RSET") and client.say("XCLIENT LOGIN=ann").startswith("220") and client.hello()
        assert client.send().startswith("250") and client.send(RISKY, to=[CAROL]).startswith("250")
    server.wait_for_messages()
    assert daemon.quarantine("release", daemon.held()[0][0]).status == 0
    server.wait_for_messages(1, CAROL)


@pytest.mark.release_only
def test_200_sigkills_lose_nothing_that_postfix_accepted(behind):
    daemon, server = behind("postfix", access=HOLD_FOR_CAROL, main="smtpd_error_sleep_time = 0")
    chance, numbers = random.Random(6), itertools.count()
    accepted = {BOB: set(), CAROL: set()}

    def keep_sending(progress):
        with contextlib.suppress(OSError, AssertionError), greeted(server) as client:
            for number in numbers:
                to = ([BOB], [CAROL], [BOB, CAROL])[number % 3]
                if not client.send(compose("text\n" * chance.choice((1, 20_000)) + f"end {number}", f"n{number}"), to=to).startswith("250"):
                    break
                for address in to:
                    accepted[address].add(number)
                progress.set()

    for _ in range(200):
        with daemon:
            progress = threading.Event()
            senders = [threading.Thread(target=keep_sending, args=[progress]) for _ in range(3)]
            for sender in senders:
                sender.start()
            assert progress.wait(60), daemon.output
            time.sleep(chance.uniform(0, 0.02))
            daemon.stop(signal.SIGKILL)
            for sender in senders:
                sender.join()

    assert min(map(len, accepted.values())) > 50 and server.messages(CAROL) == []
    with daemon:
        released = daemon.quarantine("release", *(row[0] for row in daemon.held()))
    assert released.status == 0, released.stderr
    for address, expected in accepted.items():
        wait_for(lambda: expected <= {int(message.rsplit(b"end ")[-1]) for message in server.messages(address)}, f"all mail for {address}", 120)
