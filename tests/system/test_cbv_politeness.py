"""Whom a callback leaves alone."""

import subprocess
import time

import pytest
from harness.site import NO_DECISION
from harness.smtp import MailServer


@pytest.fixture(autouse=True)
def cbv_alone(site):
    site.set(CheckingOrder="CBV")


@pytest.mark.parametrize("setting, sender, reply", [("CBVCacheGood", "ann", None), ("CBVCacheBad", "nobody", None),
                                                    ("CBVCacheUnknown", "ann", "451 4.7.1 greylisted")])
def test_each_kind_of_result_has_its_own_lifetime(site, mx, setting, sender, reply):
    mx.replies["RCPT"] = reply
    sender += "@example.net"
    assert site.reply(FROM=sender) == site.reply(FROM=sender) and len(mx.sessions) == 1
    assert "C: RCPT TO:" in site.log.split("\ncall ")[-1] and "cached" in site.log.split("\ncall ")[-1]
    site.set(StateDir="other", **{setting: "50ms"}).check(FROM=sender)
    time.sleep(0.06)
    site.check(FROM=sender)
    assert len(mx.sessions) == 3


def test_a_host_gets_one_relay_probe(site, mx):
    mx.mailboxes |= {f"{name}@example.net" for name in "abcd"}
    for name in "ab":
        site.check(FROM=f"{name}@example.net")
    assert mx.verbs.count("RCPT") == 3
    site.set(StateDir="other", CBVCacheRelay=0)
    for name in "cd":
        site.check(FROM=f"{name}@example.net")
    assert mx.verbs.count("RCPT") == 7


def test_parallel_calls_for_one_sender_make_one_connection(site, mx):
    mx.replies["GREETING"] = lambda *_: time.sleep(0.5)
    calls = [subprocess.Popen(site.command(FROM="nobody@example.net"), stdout=subprocess.DEVNULL) for _ in range(20)]
    assert {call.wait() for call in calls} == {1} and len(mx.sessions) == 1


@pytest.mark.parametrize("setting, domain", [("CBVDomainBudget", "sub{}.x.example"), ("CBVHostBudget", "d{}.example")])
def test_budgets_cannot_be_dodged_with_new_names(site, dns, mx, setting, domain):
    site.set(**{setting: 3})
    for i in range(5):
        dns.add(domain.format(i), MX=f"10 mx{i}.example.net")
        dns.add(f"mx{i}.example.net", A=mx.address)
    assert [site.check(FROM="a@" + domain.format(i)).status for i in range(5)] == [1, 1, 1, 0, 0]
    assert len(mx.sessions) == 3 and setting in site.log


@pytest.mark.parametrize("parameters, settings", [
    ({"FROM": "<>"}, {}),
    ({"FROM": "PostMaster@example.net"}, {}),
    ({"RCPT": "postmaster@mx.example.org"}, {}),
    ({"RCPT": "Verify@example.org"}, {"SapMailFrom": "verify@example.org"}),
    ({"RCPT": "w0123456789ab@example.org"}, {"SapMailFrom": "[random]@example.org"}),
])
def test_no_callback_for_bounces_postmasters_or_callbacks(site, mx, parameters, settings):
    assert site.set(**settings).finding("CBV", **parameters) == "skipped" and mx.sessions == []


def test_postmasters_can_be_called_back(site, mx):
    assert site.set(SkipPostMaster=False).check(FROM="postmaster@example.net").status == 1


@pytest.mark.parametrize("records", [{"A": "127.0.0.1"}, {"A": "0.0.0.0"}, {"AAAA": "::ffff:127.0.0.1"}, {"AAAA": "::1"},
                                     {"MX": "10 127.0.0.1"}, {"MX": "10 alias.example"}])
def test_a_private_mx_is_never_called(site, dns, running, records):
    servers = [running(MailServer("127.0.0.1")), running(MailServer("::1"))]
    dns.add("x.example", **records)
    dns.add("alias.example", CNAME="inner.example")
    dns.add("inner.example", A="127.0.0.1")
    assert site.reply(FROM="a@x.example") == site.reply(FROM="a@[127.0.0.1]") == NO_DECISION
    assert [server.sessions for server in servers] == [[], []]
    assert site.set(AllowPrivateMX=True).check(FROM="a@x.example").status == 1


def test_our_own_addresses_are_never_called(site, mx):
    assert site.reply(FROM="nobody@example.net", LIP=mx.address) == NO_DECISION
    subprocess.run(["ip", "address", "add", f"{mx.address}/32", "dev", "lo"], check=True)
    try:
        assert site.reply(FROM="nobody@example.net") == NO_DECISION and mx.sessions == []
    finally:
        subprocess.run(["ip", "address", "del", f"{mx.address}/32", "dev", "lo"], check=True)


def test_a_blocked_outbound_port_is_noticed(site, dns, mx):
    dns.add("*.example", A="198.51.100.99")
    assert [site.check(FROM=f"{user}@same.example").status for user in "abcdef"] == [2] * 6
    results = [site.check(FROM=f"a@d{i}.example") for i in range(5)]
    assert [result.status for result in results] == [2, 2, 2, 0, 0] and "port 25 seems to be blocked" in results[-1].stderr
    assert site.check(FROM="a@same.example").status == 0
    site.check()
    assert site.check(FROM="a@d9.example").status == 2
