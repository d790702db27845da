import threading

import pytest
from harness.site import NO_DECISION


@pytest.fixture(autouse=True)
def spf_alone(site):
    site.set(CheckingOrder="SPF")


def spf(site, **parameters):
    return site.check("spf", **parameters).reply


@pytest.mark.parametrize("record, settings, reply", [
    ("ip4:192.0.2.0/24", {}, "250 2.1.0 Accepted by WCSAP SPF"),
    ("ip4:192.0.2.0/24", {"Accept__SPF__Pass": False}, NO_DECISION),
    ("~all", {}, NO_DECISION),
    ("~all", {"Accept__SPF__SoftFail": True}, "250 2.1.0 Accepted by WCSAP SPF"),
    ("?all", {}, NO_DECISION),
    ("?all", {"Accept__SPF__Neutral": True}, "250 2.1.0 Accepted by WCSAP SPF"),
    ("-all", {}, "550 5.7.23 Rejected by WCSAP SPF: example.net does not allow 192.0.2.10 to send its mail"),
    ("-all", {"rescode_spf_fail": 450}, "450 4.7.23 "),
    ("-all", {"rescode_spf_fail": 250}, NO_DECISION),
    ("bogus", {}, NO_DECISION),
    ("bogus", {"rescode_spf_permerror": 550}, "550 5.7.24 "),
    ("a:down.example -all", {}, "451 4.7.24 "),
    ("a:down.example -all", {"rescode_spf_temperror": 250}, NO_DECISION),
    ("a:down.example -all", {"rescode_spf_temperror": 550}, "451 4.7.24 "),
])
def test_results_and_settings(site, dns, record, settings, reply):
    dns.add("example.net", TXT=f"v=spf1 {record}")
    dns.fail("down.example")
    assert site.set(**settings).reply().startswith(reply)


def test_received_spf(site, dns):
    dns.add("example.net", TXT="v=spf1 ip4:192.0.2.0/24 -all")
    assert site.check(JSON=1, FROM='"a b"@example.net').json["headers"] == [
        'Received-SPF: pass (example.net allows 192.0.2.10 to send its mail) receiver=mx.example.org; client-ip=192.0.2.10; '
        r'envelope-from="\"a b\"@example.net"; helo=out.example.net; identity=mailfrom; mechanism="ip4:192.0.2.0/24";']
    assert site.set(EnableReceivedSPF=False).check(JSON=1).json["headers"] == []


def test_the_helo_name(site, dns):
    dns.add("example.net", TXT="v=spf1 ip4:192.0.2.0/24")
    dns.add("bad.example", TXT="v=spf1 -all")
    dns.add("good.example", TXT="v=spf1 ip4:192.0.2.0/24")
    dns.fail("down.example")
    assert site.reply(CDN="bad.example") == "250 2.1.0 Accepted by WCSAP SPF" and "finding spf.helo_fail none" in site.log
    assert site.reply(CDN="bad.example", FROM="ann@other.example").startswith("550 5.7.23 Rejected by WCSAP SPF: the HELO name bad.example ")
    assert site.reply(CDN="good.example", FROM="ann@other.example") == NO_DECISION
    assert site.check(CDN="down.example").status == 0
    assert site.set(SPFTestDomain=False).check(CDN="bad.example", FROM="ann@other.example").status == 0


def test_the_null_sender_is_postmaster_at_the_helo_name(site, dns):
    dns.add("out.example.net", TXT="v=spf1 exists:%{l}.%{o} -all")
    dns.add("postmaster.out.example.net", A="127.0.0.2")
    assert spf(site, FROM="") == spf(site, FROM="<>", CDN="out.example.net.") == "pass"


def test_the_explanation_is_marked_as_the_domains(site, dns):
    dns.add("example.net", TXT="v=spf1 -all exp=why.example.net")
    dns.add("why.example.net", TXT="%{i} is not ours")
    assert site.reply().endswith("; example.net explains: 192.0.2.10 is not ours")
    assert spf(site) == "fail\n192.0.2.10 is not ours"


def test_strings_are_joined_with_nothing_between(site, dns):
    dns.add("example.net", TXT=("v=spf1 ip4:192.0", ".2.10 -a", "ll"))
    assert spf(site) == spf(site, IP="::ffff:192.0.2.10") == "pass"


def test_a_large_answer_comes_over_tcp(site, dns):
    dns.ttl = 0
    dns.add("example.net", TXT=[f"verification-{i}=" + "x" * 52 for i in range(59)] + ["v=spf1 ip4:192.0.2.0/24"])
    assert spf(site) == "pass"
    dns.tamper_tcp = lambda reply: []
    assert spf(site) == "temperror"


def test_a_record_larger_than_libspf2_can_hold(site, dns):
    dns.add("example.net", TXT="v=spf1 " + "".join(f"ip4:198.51.100.{i} " for i in range(200)) + "ip4:192.0.2.10 -all")
    assert spf(site) == "pass"


def test_a_term_is_one_void_lookup_at_most(site, dns):
    dns.add("example.net", TXT="v=spf1 mx ~all", MX=[f"{i} mx{i}.example.net" for i in range(4)])
    for i in range(3):
        dns.add(f"mx{i}.example.net", A="198.51.100.1")
    dns.add("mx3.example.net", AAAA="2001:db8::25")
    assert spf(site, IP="2001:db8::25") == "pass"


def test_reversed_nibbles(site, dns):
    dns.add("example.net", TXT="v=spf1 exists:%{ir}.x.example.net -all")
    dns.add("b.a" + ".0" * 22 + ".8.b.d.0.1.0.0.2.x.example.net", A="127.0.0.2")
    assert spf(site, IP="2001:db8::ab") == "pass"


def test_an_international_domain(site, dns):
    dns.add("xn--bcher-kva.example", TXT="v=spf1 ip4:192.0.2.0/24")
    assert spf(site, FROM="ann@bücher.example") == "pass"


def test_loopback_gets_no_free_pass(site, dns):
    dns.add("example.net", TXT="v=spf1 -all")
    assert spf(site, IP="127.0.0.1") == "fail"


@pytest.mark.parametrize("term", ["ptr", "exists:%{p}.ok.example"])
def test_a_fail_that_rests_on_a_failed_lookup_only_defers(site, dns, term):
    dns.add("example.net", TXT=f"v=spf1 {term} -all")
    dns.fail("arpa")
    assert spf(site) == "fail" and site.reply().startswith("451 4.7.24 ")


def test_lists_and_includes_are_asked_at_once(site, dns):
    """The server answers each round only when all of its questions have come."""
    site.set(CheckingOrder="RBL SPF", CheckRBLSite=[f"bl{i}.example" for i in range(3)], SlowRBLSiteLimit="20s", DNSTimeout="10s")
    dns.add("example.net", TXT="v=spf1 " + "".join(f"include:i{i}.example " for i in range(4)) + "-all")
    for i in range(4):
        dns.add(f"i{i}.example", TXT="v=spf1 " + ("ip4:192.0.2.0/24" if i == 3 else "-all"))
    rounds = [threading.Barrier(4), threading.Barrier(4)]

    def hold(reply):
        name = str(reply.q.qname)
        if name.startswith(("10.2.0.192.", "example.net", "i")):
            rounds[name.startswith("i")].wait(5)
        return [reply.pack()]

    dns.tamper_udp = hold
    assert site.reply() == "250 2.1.0 Accepted by WCSAP SPF" and not any(barrier.broken for barrier in rounds)
    dns.questions.clear()
    assert site.check().status == 0 and dns.questions == []


def test_asking_early_keeps_to_the_limits_and_changes_no_verdict(site, dns):
    dns.add("example.net", TXT="v=spf1 " + "".join(f"include:i{i}.x.example " for i in range(30)) + "-all")
    dns.add("*.x.example", TXT="v=spf1 -all")
    assert spf(site) == "permerror" and len(dns.asked(".x.example")) == 10
    dns.add("example.com", TXT="v=spf1 include:slow.example include:down.example exists:%{l}.track.example -all")
    dns.add("slow.example", TXT="v=spf1 ip4:192.0.2.0/24")
    dns.fail("slow.example", 0.2)
    dns.fail("down.example")
    assert spf(site, FROM="ann@example.com") == "pass" and dns.asked("track.example") == []


def test_a_local_record_overrides(site, dns):
    dns.add("example.net", TXT="v=spf1 include:broken.example -all")
    site.write("local.txt", "override broken.example v=spf1 ip4:192.0.2.10 -all\n")
    assert spf(site) == "permerror" and spf(site.set(SPFLocalRecords="local.txt")) == "pass"
    site.write("local.txt", "\noverride broken.example v=spf1 ip4:192.0.2\n")
    assert "local.txt:2: the SPF record is not valid" in site.tool("check-config").stderr
