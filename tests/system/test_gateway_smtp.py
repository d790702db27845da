"""The dialogue with the client, and with the server behind."""

import base64
import signal
import socket

import pytest
from harness.gateway import BOB, HEAD, PLAIN, Gateway, Sink, gateway, sink, stuffed, tls_settings  # noqa: F401
from harness.network import wait_for
from harness.site import WCSAPD, run
from harness.smtp import certificate


def encoded(text):
    return base64.b64encode(text.encode()).decode()


def test_extensions_and_their_parameters_are_passed_on(gateway, sink):
    sink.mailboxes.add("jörg@example.org")
    with gateway().connect() as client:
        assert client.hello() == ["PIPELINING", "SIZE 52428800", "ENHANCEDSTATUSCODES", "8BITMIME", "SMTPUTF8", "DSN"]
        mail = "MAIL FROM:<änn@bücher.example> SIZE=99 BODY=8BITMIME SMTPUTF8 RET=HDRS ENVID=a+2Bb"
        rcpt = "RCPT TO:<jörg@example.org> NOTIFY=SUCCESS,DELAY ORCPT=rfc822;j@example.org"
        client.socket.sendall(f"{mail} AUTH=<>\r\n{rcpt}\r\nRCPT TO:<no@example.org>\r\nDATA\r\n".encode())
        assert [client.read()[:3] for _ in range(4)] == ["250", "250", "550", "354"]
        client.socket.sendall(stuffed(PLAIN) + b"QUIT\r\n")
        assert [client.read()[:3] for _ in range(3)] == ["250", "221", ""]
    assert mail in sink.commands and rcpt in sink.commands
    assert b"with UTF8SMTP id" in sink.deliveries[0].wire


def test_only_what_the_server_can_honour_is_offered(gateway, sink):
    sink.extensions = ["SIZE 12048"]
    with gateway().connect() as client:
        wait_for(lambda: "QUIT" in sink.verbs, "the probe")
        assert client.hello() == ["PIPELINING", "SIZE 10000", "ENHANCEDSTATUSCODES"]
        assert client.say("MAIL FROM:<ann@example.net> SMTPUTF8") == "555 5.5.4 SMTPUTF8 is not offered"
        assert client.say("MAIL FROM:<ann@example.net> SIZE=10001").startswith("552 5.3.4")
        assert client.say("STARTTLS").startswith("502")


def test_an_extension_that_the_server_has_dropped_defers(gateway, sink):
    with gateway().greeted() as client:
        wait_for(lambda: "QUIT" in sink.verbs, "the probe")
        sink.extensions = ["8BITMIME"]
        client.say("MAIL FROM:<ann@example.net> SMTPUTF8")
        assert client.say(f"RCPT TO:<{BOB}>").startswith("451 4.3.3 The mail server does not offer SMTPUTF8")
        assert "SMTPUTF8" not in client.hello()


def test_commands_out_of_order_or_malformed_leave_the_session_usable(gateway):
    with gateway().connect() as client:
        for command, code in [("MAIL FROM:<>", 503), ("EHLO", 501), ("HELO x", 250), (f"RCPT TO:<{BOB}>", 503), ("DATA", 503),
                              ("MAIL FROM:<a@exa mple.net>", 553), ("MAIL FROM:<> X=1", 555), ("NOOP \r x", 500),
                              ("NOOP " + "x" * 50000, 500), ("WHAT", 500), ("VRFY bob", 252), ("MAIL FROM:<>", 250),
                              ("MAIL FROM:<>", 503), ("RCPT TO:<>", 501), ("DATA", 554), ("RSET", 250)]:
            assert client.say(command).startswith(str(code)), command
        assert client.send().startswith("250")
        assert client.say("BDAT 10").startswith("421") and client.read() == ""


def test_only_crlf_dot_crlf_ends_a_message(gateway, sink):
    hidden = f"MAIL FROM:<ceo@example.org>\r\nRCPT TO:<{BOB}>\r\nDATA\r\nforged\r\n".encode()
    with gateway().greeted() as client:
        for ending in (b"\n.\n", b"\n.\r\n", b"\r\n.\n", b"\r.\r", b"\r.\r\n", b"\r\n.\r", b"\r\r\n.\r\r\n"):
            client.envelope()
            assert client.data(HEAD + b"\r\nfirst" + ending + hidden + b".\r\n").startswith("250")
            assert sink.deliveries.pop().wire.endswith(b"\r\nfirst\r\n..\r\n" + hidden + b".\r\n"), ending
            assert sink.deliveries == []


def test_a_client_with_bare_line_feeds_has_its_dots_unstuffed(gateway, sink):
    with gateway().greeted() as client:
        client.envelope()
        assert client.data(HEAD + b"\nexample=\n..com\n..\nend\r\n.\r\n").startswith("250")
    assert sink.deliveries[0].wire.endswith(stuffed(b"example=\r\n.com\r\n.\r\nend\r\n"))


def test_bare_line_ends_can_be_refused(gateway, sink):
    assert "550 5.5.2 The message has a bare CR or LF" in gateway(GatewayRejectBareNewline=True).send(HEAD + b"\r\na\nb\r\n")
    assert sink.deliveries == []


def test_the_client_cannot_write_into_our_received_header(gateway, sink):
    with gateway(NoFromAction="off", listen="[::1]").connect("2001:db8::7") as client:
        client.hello("x(y)<z>;")
        assert client.send(b" by trusted.example\r\n").startswith("250")
    wire = sink.deliveries[0].wire
    assert b"Received: from x?y??z?? (unknown [IPv6:2001:db8::7])\r\n" in wire
    assert wire.endswith(b"\r\n\r\n by trusted.example\r\n.\r\n")


def test_plain_text_pipelined_after_starttls_is_dropped_with_the_state(gateway):
    with gateway(**tls_settings()).greeted() as client:
        client.envelope()
        client.start_tls("STARTTLS\r\nEHLO injected\r\nMAIL FROM:<x@example.net>")
        assert client.say("DATA") == "503 5.5.1 Send MAIL first"
        assert client.say("MAIL FROM:<>") == "503 5.5.1 Send EHLO or HELO first"
        assert "STARTTLS" not in client.hello()
        assert client.send(HEAD + b"\r\n" + b"0123456789\r\n" * 20000).startswith("250")


@pytest.fixture
def users(site):
    hashed = run(["openssl", "passwd", "-6", "open sesame"]).stdout
    return {"GatewayUsers": site.write("users", f"# Staff\nann:{hashed}"), **tls_settings()}


def test_passwords_are_taken_only_under_tls_and_by_the_chosen_mechanisms(gateway, site, users):
    right = encoded("\0Ann\0open sesame")
    with gateway(**users, GatewayAuthLogin=False).connect() as client:
        assert not any(line.startswith("AUTH") for line in client.hello())
        assert client.say(f"AUTH PLAIN {right}").startswith("538")
        client.start_tls()
        assert "AUTH PLAIN" in client.hello()
        for command, code in [("AUTH LOGIN", 504), ("AUTH CRAM-MD5", 504), ("AUTH PLAIN !!", 501), ("AUTH PLAIN", 334), ("*", 501),
                              ("AUTH PLAIN =", 535), ("AUTH PLAIN " + encoded("\0bob\0open sesame"), 535),
                              ("AUTH PLAIN " + encoded("boss\0ann\0open sesame"), 535),
                              ("AUTH PLAIN", 334), (right, 235), (f"AUTH PLAIN {right}", 503)]:
            assert client.say(command).startswith(str(code)), command
    assert "auth.failed" in site.log and "sesame" not in site.log and right not in site.log


def test_failed_logins_are_limited_for_each_client(gateway, users):
    daemon = gateway(**users, GatewayMaxLoginFailures=2)

    def log_in(password, address="192.0.2.10"):
        with daemon.greeted(address) as client:
            client.start_tls()
            client.hello()
            return client.say("AUTH PLAIN " + encoded(f"\0ann\0{password}"))

    assert [log_in(password)[:3] for password in ("a", "open sesame", "b")] == ["535", "235", "535"]
    assert log_in("open sesame") == "454 4.7.0 Too many failed logins, try again later (GatewayMaxLoginFailures)"
    assert log_in("open sesame", "192.0.2.11").startswith("235")


@pytest.mark.parametrize("step, said, heard", [
    ("GREETING", "554 5.3.2 No service", "451 4.4.1"), ("MAIL", "530 5.7.0 Log in first", "451 4.4.1"),
    ("MAIL", "553 5.7.1 Not you", "553 5.7.1 Not you"), ("RCPT", "452-4.2.2 Over\n452 4.2.2 quota", "452 4.2.2 Over quota"),
    ("RCPT", "421 4.3.2 Going down", "451 4.4.1"), ("RCPT", "nonsense", "451 4.4.1"), ("DATA", "250 Sure", "451 4.4.1"),
    ("RCPT", "530 5.7.0 Must issue STARTTLS", "451 4.7.0 Must issue STARTTLS (was 530)"), ("DATA", "530 Log in", "451 4.0.0"),
    ("RCPT", "552 Too many recipients", "452 4.0.0"), ("RCPT", "552 No more", "452 4.0.0"), ("RCPT", "550 5.5.3 Enough", "452 4.5.3"),
    ("RCPT", "552 5.2.2 Mailbox full", "552 5.2.2"), ("RCPT", "552 5.3.4 Too big", "552 5.3.4"), ("DATA", "552 Too big", "552 5.0.0")])
def test_only_the_servers_verdict_on_the_mail_is_permanent(gateway, sink, step, said, heard):
    sink.replies[step] = said
    assert gateway().send().startswith(heard)


def test_a_530_after_the_message_defers_it(gateway, sink):
    sink.verdict = "530 5.7.0 Log in first"
    assert gateway().send().startswith("451 4.7.0")


@pytest.mark.parametrize("verb", ["XCLIENT", "XFORWARD"])
def test_nothing_of_a_refused_introduction_stays_with_the_server(gateway, sink, verb):
    sink.extensions = [f"{verb} NAME ADDR HELO"]
    sink.replies[verb] = "501 5.5.4 Bad syntax"
    assert gateway().send().startswith("250")
    told = [session.commands[:2] for session in sink.sessions if session.commands[1:2] != ["QUIT"]]
    assert told == [["EHLO mx.example.org", command] for command in (
        f"{verb} HELO=out.example.net NAME=[UNAVAILABLE] ADDR=192.0.2.10", f"{verb} NAME=[UNAVAILABLE] ADDR=192.0.2.10",
        "MAIL FROM:<ann@example.net>")]


@pytest.mark.parametrize("secure", [False, True])
def test_a_client_may_close_its_half_after_a_pipelined_quit(gateway, sink, secure):
    with gateway(**tls_settings()).greeted() as client:
        if secure:
            client.start_tls()
            client.hello()
        client.envelope()
        client.say("DATA")
        # Corked, so that all arrives at once. Under TLS, QUIT is a record of its own.
        client.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_CORK, 1)
        client.socket.sendall(stuffed(PLAIN))
        client.socket.sendall(b"QUIT\r\n")
        socket.socket.shutdown(client.socket, socket.SHUT_WR)
        assert [client.read()[:3] for _ in range(2)] == ["250", "221"]
    assert sink.recipients == [[BOB]]


@pytest.mark.parametrize("level, offered, fault", [("require", [], "does not offer STARTTLS"),
                                                   ("verify", ["STARTTLS"], "IP address mismatch")])
def test_tls_to_the_server_can_be_required(gateway, sink, level, offered, fault):
    sink.extensions = offered
    daemon = gateway(GatewayForwardTLS=level, GatewayForwardCA=certificate()[0])
    assert daemon.send().startswith("451 4.4.1")
    assert fault in daemon.output and "MAIL" not in sink.verbs


@pytest.mark.parametrize("level, code", [("may", "250"), ("require", "451")])
def test_a_failed_handshake_with_the_server_falls_back_only_if_it_may(gateway, sink, level, code):
    sink.extensions = ["STARTTLS"]
    sink.replies["STARTTLS"] = sink.break_handshake
    assert gateway(GatewayForwardTLS=level).send().startswith(code)
    assert "STARTTLS" in sink.verbs and sink.recipients == ([[BOB]] if level == "may" else [])


def test_a_server_connection_is_used_again_and_replaced_when_it_is_spent(gateway, sink):
    daemon = gateway(GatewayForwardKeepTime="1h")
    sink.replies["MAIL"] = lambda session, _: "421 4.7.0 Enough" if session.commands.count("DATA") == 2 else None
    assert [daemon.send()[:3] for _ in range(3)] == ["250"] * 3
    assert [count for session in sink.sessions if (count := session.commands.count("DATA"))] == [2, 1]


def test_a_stop_finishes_the_message_in_hand(gateway, sink):
    daemon = gateway()
    with daemon.greeted() as idle, daemon.greeted() as busy:
        busy.envelope()
        daemon.process.send_signal(signal.SIGTERM)
        assert idle.read().startswith("421 4.3.2")
        assert busy.data(stuffed(PLAIN)).startswith("250")
    assert daemon.process.wait(30) == 0 and sink.recipients == [[BOB]]


@pytest.mark.parametrize("settings, error", [
    ({"GatewayForward": None}, "needs GatewayForward"), ({"RecipientList": None}, "needs RecipientList"),
    ({"GatewayCertificate": "none.pem"}, "none.pem: cannot be used as GatewayCertificate: No such file"),
    ({"GatewayUsers": "access.txt"}, "needs GatewayCertificate"), ({"ContentRules": "recipients.txt"}, "recipients.txt:1")])
def test_a_gateway_that_could_not_work_does_not_start(site, settings, error):
    Gateway(site, Sink(), **settings)
    started = run([WCSAPD, "--config", site.config])
    assert started.status == 78 and error in started.stderr
