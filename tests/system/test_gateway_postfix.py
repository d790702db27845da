"""swaks and smtp-source, through the gateway, into a real Postfix."""

import random
import re

import pytest
from harness.gateway import BOB, CAROL, HEAD, Gateway, postfix, tls_settings  # noqa: F401
from harness.network import wait_for
from harness.postfix import swaks
from harness.site import run
from harness.smtp import certificate


def postfix_tls():
    cert, key = certificate()
    return f"smtpd_tls_security_level = may\nsmtpd_tls_cert_file = {cert}\nsmtpd_tls_key_file = {key}\n"


def test_mail_arrives_under_tls_with_its_trace_and_its_client(running, site, dns, postfix):
    dns.add("example.net", TXT="v=spf1 ip4:192.0.2.10 -all")
    dns.add("10.2.0.192.in-addr.arpa", PTR="real.example.net")
    dns.add("real.example.net", A="192.0.2.10")
    server = postfix(postfix_tls() + "smtpd_authorized_xforward_hosts = 127.0.0.1")
    gateway = running(Gateway(site, server, **tls_settings(), GatewayForward=f"localhost:{server.port}",
                              GatewayForwardTLS="verify", GatewayForwardCA=certificate()[0]))
    sent = swaks(gateway, "--tls", "--pipeline")
    assert sent.status == 0, sent.stdout + gateway.output
    message = re.sub(r"\n\s+", " ", server.wait_for_messages()[0].decode())
    name = re.search(r"Accepted as (\w+)", sent.stdout)[1]
    assert "(Postfix) with ESMTPS id" in message
    assert re.search(r"\nReceived-SPF: pass .*\nReceived: from out.example.net \(real.example.net \[192.0.2.10\]\) "
                     rf"\(using TLSv1.3 .*\) by mx.example.org \(wcsap\) with ESMTPS id {name} for <{BOB}>; \w+, \d", message)
    wait_for(lambda: f"orig_queue_id={name}, orig_client=real.example.net[192.0.2.10]" in server.log, "XFORWARD in the log")

    unknown = swaks(gateway, to="nobody@example.org")
    assert "550 5.1.1 <nobody@example.org>: Recipient address rejected: User unknown" in unknown.stdout


def test_xclient_lets_postfix_judge_each_client(running, site, postfix):
    server = postfix("smtpd_authorized_xclient_hosts = 127.0.0.1\n"
                     "smtpd_client_restrictions = check_client_access inline:{192.0.2.66=REJECT}")
    gateway = running(Gateway(site, server, access=f"quarantine sender ann@example.net for {CAROL}\n"))
    assert swaks(gateway, to=f"{BOB},{CAROL}").status == 0
    assert server.wait_for_messages()[0].count(b"from out.example.net (unknown [192.0.2.10])") == 2
    assert "554 5.7.1 <unknown[192.0.2.66]>: Client host rejected" in swaks(gateway, client="192.0.2.66").stdout


@pytest.mark.parametrize("verb, logged", [("xclient", ": client="), ("xforward", "orig_client=")])
def test_postfix_is_told_as_much_of_a_client_as_it_takes(running, site, dns, postfix, verb, logged):
    dns.add("11.2.0.192.in-addr.arpa", PTR="192.0.2.11")
    dns.add("192.0.2.11", A="192.0.2.11")
    dns.add("12.2.0.192.in-addr.arpa", PTR="-odd.example.net")
    dns.add("-odd.example.net", A="192.0.2.12")
    server = postfix(f"smtpd_authorized_{verb}_hosts = 127.0.0.1")
    gateway = running(Gateway(site, server, listen="[::]"))
    for address, name in [("192.0.2.11", "a.example"), ("192.0.2.12", "a.example"), ("192.0.2.13", "ü" * 60)]:
        with gateway.connect(address) as client:
            client.hello(name)
            assert client.send().startswith("250"), address
        wait_for(lambda: re.search(rf"{logged}\S+\[{address}\]", server.log), f"{address} in the log")
    # This Postfix knows only IPv4.
    assert gateway.send(client="2001:db8::5").startswith("250")
    assert len(server.wait_for_messages(4)) == 4


def test_a_client_that_postfix_refuses_at_xclient_is_not_passed_off_as_the_gateway(running, site, postfix):
    server = postfix("smtpd_authorized_xclient_hosts = 127.0.0.1\nsmtpd_delay_reject = no\n"
                     "smtpd_client_restrictions = check_client_access inline:{192.0.2.66=REJECT}")
    gateway = running(Gateway(site, server))
    assert gateway.send(client="192.0.2.66").startswith("451 4.4.1")
    assert "Client host rejected" in gateway.output


def test_bodies_arrive_byte_for_byte_whether_delivered_or_released(running, site, postfix):
    server = postfix()
    gateway = running(Gateway(site, server, access=f"quarantine sender ann@example.net for {CAROL}\n"))
    chance = random.Random(6)
    lines = [b".", b"..", b". ", b"", b"From here", b"x" * 20000, b" \t"]
    lines += [chance.choice([b"", b"."]) + chance.randbytes(chance.randrange(200)).translate(None, b"\r\n") for _ in range(3000)]
    body = b"\r\n".join(lines) + b"\r\n.\r\n"
    assert gateway.send(HEAD + b"\r\n" + body, to=(BOB, CAROL)).startswith("250")
    delivered = server.wait_for_messages()[0]
    assert delivered.endswith((HEAD + b"\r\n" + body).replace(b"\r\n", b"\n"))
    assert server.messages(CAROL) == []

    assert gateway.quarantine("release", gateway.held()[0][0]).status == 0
    released = server.wait_for_messages(1, CAROL)[0]
    ours = b"Received: from out.example.net"
    assert released[released.index(ours):] == delivered[delivered.index(ours):]
    assert gateway.held() == []


@pytest.mark.parametrize("xclient_hosts", ["", "127.0.0.1"])
def test_an_authenticated_client_may_relay_and_others_may_not(running, site, postfix, xclient_hosts):
    server = postfix(f"mynetworks = 127.0.0.1\ndefault_transport = discard\nsmtpd_authorized_xclient_hosts = {xclient_hosts}")
    site.rules("Reject if %FROM% = ann@example.net\n")
    gateway = running(Gateway(site, server, **tls_settings(), GatewayAuthCramMD5=True,
                              GatewayUsers=site.write("users", "ann:{PLAIN}open sesame\n")))
    assert "550 5.7.1 Relaying denied" in swaks(gateway, to="zed@example.com").stdout
    for mechanism in ("PLAIN", "LOGIN", "CRAM-MD5"):
        sent = swaks(gateway, "--tls", "--auth", mechanism, "--auth-user", "ann", "--auth-password", "open sesame",
                     to=f"zed@example.com,{BOB}")
        assert sent.status == 0, sent.stdout
    assert all(b"(wcsap) with ESMTPSA" in message for message in server.wait_for_messages(3))
    wait_for(lambda: server.log.count("to=<zed@example.com>") == 3, "the relayed mail")


def test_many_unknown_recipients_do_not_keep_a_message_from_the_others(running, site, postfix):
    server = postfix("smtpd_hard_error_limit = 3")
    with running(Gateway(site, server)).greeted() as client:
        replies = client.envelope(to=[BOB, *(f"gone{number}@example.org" for number in range(8)), CAROL])
        assert [reply[:3] for reply in replies] == ["250", *["550"] * 8, "250"]
        assert client.data(HEAD + b"\r\n.\r\n").startswith("250")
    assert len(server.wait_for_messages(1, BOB) + server.wait_for_messages(1, CAROL)) == 2


@pytest.mark.threads
def test_parallel_clients_all_get_through(running, site, postfix):
    server = postfix()
    gateway = running(Gateway(site, server, access="quarantine sender held@example.net\n"))
    for sender in ("ann", "held"):
        load = run(["smtp-source", "-s", "10", "-m", "60", "-l", "3000", "-f", f"{sender}@example.net", "-t", BOB,
                    f"127.0.0.1:{gateway.port}"])
        assert load.status == 0, load.stderr
    assert len(server.wait_for_messages(60)) == 60
    assert len(gateway.held()) == 60
