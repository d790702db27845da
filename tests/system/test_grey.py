import time

import pytest
from harness.network import wait_for
from harness.postfix import Postfix, swaks
from harness.process import Daemon
from harness.servers import Redis
from harness.site import Site, recipe


@pytest.fixture(autouse=True)
def greylisting(site):
    site.set(CheckingOrder="GREY", EnableGREYCheck=True, GreyDelay=0)


def test_delay_and_header(site):
    site.set(GreyDelay="5m")
    assert site.reply() == "451 4.7.1 Deferred by WCSAP GREY: greylisted, try again in 300 seconds"
    assert site.finding("GREY") == "early"
    time.sleep(1)
    [header] = site.set(GreyDelay="1s").check(JSON=1).json["headers"]
    assert header.startswith("X-Greylist: delayed ") and int(header.split()[2]) >= 1
    assert site.finding("GREY") == "known"


@pytest.mark.parametrize("first, retry, same", [
    ({}, {"IP": "192.0.2.200", "FROM": "ANN@example.net", "RCPT": "Bob@example.org"}, True),
    ({}, {"IP": "::ffff:192.0.2.10"}, True),
    ({}, {"IP": "198.51.100.10"}, False),
    ({}, {"FROM": "ann2@example.net"}, False),
    ({}, {"RCPT": "cy@example.org"}, False),
    ({"IP": "2001:db8::1"}, {"IP": "2001:db8::ffff:2"}, True),
    ({"IP": "2001:db8::1"}, {"IP": "2001:db8:0:1::1"}, False),
    ({"FROM": "prvs=0123abcdef=ann@example.net"}, {"FROM": "prvs=0124fedcba=ann@example.net"}, True),
    ({"FROM": "ann@pool.example"}, {"FROM": "ann@pool.example", "IP": "198.51.100.10"}, True),
    ({"FROM": "ann@pool.example"}, {"FROM": "ann@pool.example", "IP": "2001:db8::1"}, False),
])
def test_what_counts_as_the_same_triplet(site, dns, first, retry, same):
    dns.add("pool.example", TXT="v=spf1 ip4:192.0.2.0/24 ip4:198.51.100.0/24 ~all")
    assert site.check(**first).status == 2
    assert site.check(**retry).status == (0 if same else 2)


def test_window_and_maximum_age(site):
    site.check()
    time.sleep(0.06)
    assert site.set(GreyRetryWindow="50ms").finding("GREY") == "new"
    site.set(GreyRetryWindow="1h", GreyMaxAge="50ms", StateDir="other")
    assert [site.finding("GREY") for _ in range(2)] == ["new", "retried"]
    time.sleep(0.06)
    assert site.finding("GREY") == "new"
    assert "no retry could ever pass" in site.set(GreyDelay="2h").tool("check-config").stderr


def test_five_retries_earn_trust(site):
    for i in range(5):
        assert [site.finding("GREY", RCPT=f"r{i}@example.org") for _ in range(3)] == ["new", "retried", "known" if i < 4 else "trusted"]
    assert site.finding("GREY", FROM="cy@other.example") == "trusted"
    assert site.finding("GREY", IP="198.51.100.10") == "new"


@pytest.mark.parametrize("parameters", [{"IP": "198.51.100.7"}, {"FROM": "<>"}, {"FROM": "postmaster@example.net"},
                                        {"FROM": "double-bounce@example.net"}, {"RCPT": "verify@example.org"}, {"STATE": "MAIL"}])
def test_who_is_never_greylisted(site, parameters):
    assert site.set(NoGreyIP="2001:db8::/32, 198.51.100.0/24", SapMailFrom="verify@example.org").check(**parameters).status == 0


def test_a_real_postfix_retries_through_a_second_daemon(scratch, dns, running):
    redis = running(Redis(scratch))
    receivers = []
    # The first never lets it through, however many retries reach it before it stops.
    for number, delay in (1, "1h"), (2, "1s"):
        site = Site(scratch / f"site{number}", DNSServer=dns.address, Store=redis.url, PolicyListen=f"127.0.0.1:1004{number}",
                    CheckingOrder="SPF GREY", EnableGREYCheck=True, GreyDelay=delay)
        running(Daemon(site))
        main = recipe("postfix.md", "smtpd_recipient_restrictions").replace("10040", f"1004{number}")
        receivers.append(Postfix(scratch / f"mx{number}", f"198.51.100.{number}", main=main))
    # With a shorter back-off, a queue run can meet the message still locked, and Postfix then puts it off for a minute.
    sender = running(Postfix(scratch / "sender", mailboxes=["ann@example.net"], main=(
        "mynetworks = 192.0.2.10\nsmtp_bind_address = 192.0.2.25\nrelayhost = [198.51.100.1], [198.51.100.2]\n"
        "queue_run_delay = 1s\nminimal_backoff_time = 4s\nmaximal_backoff_time = 4s")))
    with receivers[0]:
        assert swaks(sender).status == 0
        wait_for(lambda: "451 4.7.1" in sender.log, "the first try")
    with receivers[1]:
        [message] = receivers[1].wait_for_messages()
    assert b"\nX-Greylist: delayed " in message and b"\nReceived-SPF: none " in message
    assert "grey.retried" in site.log and "grey.new" not in site.log
