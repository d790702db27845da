"""The resolver against servers that misbehave."""

import itertools
import time

import pytest
from dnslib import QTYPE, RCODE, RR, TXT, DNSRecord
from harness.dns import DnsServer


@pytest.fixture(autouse=True)
def passing_domain(site, dns):
    dns.add("example.net", TXT="v=spf1 ip4:192.0.2.0/24")


def spf(site):
    return site.check("spf").reply


def test_answers_are_cached_for_their_ttl(site, dns):
    assert spf(site) == spf(site) == "pass" and len(dns.questions) == 1
    dns.ttl = 1
    site.set(StateDir="other")
    spf(site)
    time.sleep(1.1)
    assert spf(site) == "pass" and len(dns.questions) == 3


def test_failures_are_not_cached(site, dns):
    dns.fail("example.net")
    assert spf(site) == "temperror"
    dns.heal()
    assert spf(site) == "pass"


def test_replies_to_other_questions_are_ignored(site, dns):
    def forge(reply):
        wrong_id, wrong_name = DNSRecord.question("example.net", "TXT").reply(), DNSRecord.question("example.com", "TXT").reply()
        wrong_id.header.id, wrong_name.header.id = reply.header.id ^ 1, reply.header.id
        for forged in wrong_id, wrong_name:
            forged.add_answer(RR("example.net", QTYPE.TXT, rdata=TXT("v=spf1 -all")))
        reply.add_answer(RR("other.example", QTYPE.TXT, rdata=TXT("v=spf1 -all")))
        return [b"", b"\xff" * 40, wrong_id.pack(), wrong_name.pack(), reply.pack()[:-3], reply.pack()]

    dns.tamper_udp = forge
    assert spf(site) == "pass"


@pytest.mark.parametrize("server_follows", [True, False])
def test_aliases(site, dns, server_follows):
    dns.follow_aliases = server_follows
    dns.add("alias.example", CNAME="next.example")
    dns.add("next.example", CNAME="example.net")
    dns.add("loop.example", CNAME="loop.example")
    assert [site.check("spf", FROM=f"a@{name}.example").reply for name in ("alias", "loop")] == ["pass", "temperror"]


def test_a_lost_packet_is_sent_again_and_edns_is_dropped(site, dns):
    count = itertools.count()

    def misbehave(reply):
        turn = next(count)
        if turn == 1:
            reply.header.rcode = RCODE.FORMERR
        return [reply.pack()] if turn else []

    dns.tamper_udp = misbehave
    assert spf(site.set(DNSTimeout="1s")) == "pass"


def test_the_next_server_is_tried(site, dns, running):
    failing = running(DnsServer())
    failing.fail("")
    assert spf(site.set(DNSServer=["127.0.0.1:9", failing.address, dns.address])) == "pass"


def test_a_server_that_does_not_recurse_proves_nothing(site, dns):
    def refer(reply):
        reply.rr, reply.auth, reply.header.ra = [], [], 0
        return [reply.pack()]

    dns.tamper_udp = refer
    assert site.set(CheckingOrder="CBV").reply().startswith("451 ")


@pytest.mark.parametrize("how", ["stall", "flood", "drip"])
def test_no_server_holds_a_call_past_its_deadline(site, dns, how):
    """Each would hold it for a minute, and the watchdog's reply would be a 4.3.5."""
    def endless(chunk, pause):
        for _ in range(int(60 / pause)):
            if over:
                return
            time.sleep(pause)
            yield chunk

    over = False
    site.set(TotalWaitTime="500ms", DNSTimeout="1m", CheckingOrder="SPF")
    if how == "drip":
        dns.add("example.net", TXT=["x" * 2000])
    dns.tamper_tcp = lambda reply: endless(b"\x7f", 0.05)
    dns.tamper_udp = {"stall": lambda reply: [], "flood": lambda reply: endless(b"\0" * 500, 0.0002), "drip": None}[how]
    reply = site.reply()
    over = True
    assert reply.startswith("451 4.7.24 ")
