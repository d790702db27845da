"""Resolvers as sites have them: silent, slow, behind a firewall that drops EDNS, or named by resolv.conf."""

import socket
import subprocess

import pytest
from harness.dns import DnsServer
from harness.process import Daemon, PolicyClient
from harness.servers import Redis
from harness.site import WCSAP, run
from harness.smtp import MailServer

LISTED = "550 5.7.1 Rejected by WCSAP RBL"


class Unusual(DnsServer):
    """`ignores(with_edns, over_tcp)` says which questions get no reply. `ways` lists both for each question."""

    def __init__(self, ignores, **where):
        super().__init__(**where)
        self.ignores, self.ways = ignores, []

    def _answer(self, packet, over_tcp):
        way = (packet[10:12] != b"\0\0", over_tcp)
        self.ways.append(way)
        return [] if self.ignores(*way) else super()._answer(packet, over_tcp)


def fill(dns):
    dns.add("example.net", TXT="v=spf1 ip4:192.0.2.10 -all")
    dns.add("2.0.0.127.bl.example", A="127.0.0.2")
    dns.add("*.2.0.192.bl.example", A="127.0.0.2")
    return dns


@pytest.fixture(autouse=True)
def one_list(site, dns):
    fill(dns)
    site.set(CheckingOrder="RBL", CheckRBLSite="bl.example")


def under(site, resolv_conf, command):
    """The command, with a resolv.conf of its own."""
    return ["unshare", "--mount", "sh", "-c", 'mount --bind "$0" /etc/resolv.conf && exec "$@"', site.write("resolv.conf", resolv_conf), *command]


def replays_unchanged(site):
    totals = site.tool("replay", "--json").json
    return totals["unchanged"] == totals["calls"] > 0


@pytest.mark.parametrize("count", [1, 2])
def test_silent_resolvers_are_passed_over_and_remembered(site, dns, running, count):
    silent = [running(Unusual(lambda *_: True)) for _ in range(count)]
    site.set(DNSServer=[server.address for server in [*silent, dns]])
    first = site.check()
    assert first.reply.startswith(LISTED) and f"the resolver {silent[0].address} did not answer" in first.stderr
    assert "the list" not in first.stderr and replays_unchanged(site)
    later = [site.check(IP=f"192.0.2.{host}") for host in range(20, 24)]
    assert all(result.reply.startswith(LISTED) and result.stderr == "" for result in later)
    assert f"resolver:{silent[0].address}  silent" in site.tool("state", "list", "--kind", "dns").stdout


def test_the_resolver_that_worked_is_asked_first_until_it_fails(site, dns, running):
    down = True
    first = fill(running(Unusual(lambda *_: down)))
    site.set(DNSServer=[first.address, dns.address], SlowRBLSiteLimit="20s")
    assert site.reply().startswith(LISTED)
    # It would answer at once now, and otherwise than the second.
    down = False
    first.remove("*.2.0.192.bl.example")
    assert any(site.reply(IP=f"192.0.2.{host}").startswith(LISTED) for host in range(20, 23))
    dns.fail("", "drop")
    assert site.finding("RBL", IP="192.0.2.30") == "none"
    assert f"resolver:{first.address}" not in site.tool("state", "list", "--kind", "dns").stdout


@pytest.mark.threads
def test_the_daemon_passes_over_a_silent_resolver(site, dns, running):
    silent = running(Unusual(lambda *_: True))
    running(Daemon(site.set(DNSServer=[silent.address, dns.address], PolicyListen="127.0.0.1:10040")))
    client = running(PolicyClient(10040))
    assert all(client.ask(client_address=f"192.0.2.{host}").startswith(LISTED) for host in range(20, 25))
    assert site.log.count(f"the resolver {silent.address} did not answer") == 1


def test_an_answer_that_comes_after_the_retries_counts(site, dns):
    dns.delay = 1.6
    assert site.set(DNSTimeout="1500ms", CheckingOrder="SPF", SPFTestDomain=False).reply() == "250 2.1.0 Accepted by WCSAP SPF"
    assert replays_unchanged(site)


def test_a_refusal_does_not_end_the_wait_for_a_slower_resolver(site, dns, running):
    failing = running(DnsServer())
    failing.fail("")
    dns.delay = 0.6
    assert site.set(DNSServer=[dns.address, failing.address]).check("spf").reply == "pass" and len(failing.questions) == 1


def test_a_time_out_replays_only_under_the_same_wait_or_a_shorter_one(site, dns, running):
    dns.fail("", "drop")
    site.set(DNSServer=[dns.address, running(Unusual(lambda *_: True)).address], DNSTimeout="150ms", CheckingOrder="SPF", SPFTestDomain=False)
    assert site.reply().startswith("451 ") and replays_unchanged(site)
    assert not replays_unchanged(site.set(DNSTimeout="5s"))


def test_questions_are_repeated_without_edns_and_later_begin_so(site, running):
    picky = fill(running(Unusual(lambda with_edns, _: with_edns)))
    picky.add("large.example", TXT="v=spf1 " + "ip4:198.51.100.1 " * 50 + "-all")
    assert site.set(DNSServer=picky.address, DNSTimeout="1s").reply().startswith(LISTED)
    picky.ways.clear()
    assert site.set(DNSTimeout="1m").check("spf", FROM="a@large.example").reply == "fail"
    assert picky.ways == [(False, False), (False, True)]


def test_a_link_local_resolver(site, running):
    subprocess.run("ip address replace fe80::53/64 dev lo nodad".split(), check=True)
    dns = fill(running(DnsServer(53, "fe80::53%lo")))
    assert site.set(DNSServer="[fe80::53%lo]:53").check("spf").reply == "pass"
    site.set(DNSServer=None)
    dns.ttl = 0
    for zone in "lo", socket.if_nametoindex("lo"):
        result = run(under(site, f"nameserver fe80::53%{zone}\n", site.command("spf", "--set", f"StateDir=state-{zone}")))
        assert (result.reply, result.stderr) == ("pass", "")
    result = run(under(site, "nameserver dns.example\nnameserver fe80::53%gone\nnameserver fe80::53%lo\n", site.command()))
    assert result.reply.startswith(LISTED)
    assert "/etc/resolv.conf:1: " in result.stderr and "[fe80::53%gone]:53 names no interface" in result.stderr


def test_use_vc_asks_over_tcp_only(site, running):
    dns = fill(running(Unusual(lambda _, over_tcp: not over_tcp, port=53, host="127.0.0.53")))
    site.set(DNSServer=None)
    assert run(under(site, "nameserver 127.0.0.53\noptions use-vc\n", site.command())).reply.startswith(LISTED)
    assert {over_tcp for _, over_tcp in dns.ways} == {True}


def test_the_gateway_finds_its_server_in_a_search_domain(site, dns, running):
    dns.add("mail.corp.example", A="198.51.100.30")
    server = running(MailServer("198.51.100.30"))
    site.write("recipients.txt", "@example.net =pass\n")
    daemon = Daemon(site.set(GatewayListen="127.0.0.1:2525", GatewayForward="mail:25", RecipientList="recipients.txt"))
    daemon.command = [str(word) for word in under(site, "search other.example corp.example\n", daemon.command)]
    running(daemon)
    sent = run(["swaks", "--server", "127.0.0.1:2525", "--from", "a@example.com", "--to", "ann@example.net", "--quit-after", "RCPT"])
    assert sent.status == 0 and "RCPT TO:<ann@example.net>" in server.commands, sent.stdout
    doctor = [WCSAP, "doctor", "--config", site.config]
    assert "its address is 198.51.100.30" in run(under(site, "search corp.example\n", doctor)).stdout
    assert "no address is found for this name" in run(under(site, "search other.example\n", doctor)).stdout


@pytest.mark.parametrize("host, first_domain, found", [("redis", None, True), ("redis.dc1", None, True), ("redis", "SERVFAIL", False)])
def test_the_search_goes_on_only_past_domains_that_lack_the_name(site, dns, scratch, running, host, first_domain, found):
    dns.add(f"{host}.b.example", A="127.0.0.1")
    dns.fail("a.example", first_domain)
    site.set(Store=f"redis://{host}:{running(Redis(scratch)).port}")
    assert ("has no address" not in run(under(site, "search a.example b.example\n", site.command())).stderr) == found
