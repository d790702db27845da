"""HELO, RDNS, CLIENT, OPENRELAY, DOMAIN, MATCH and scores."""

import pytest
from harness.site import NO_DECISION
from harness.smtp import MailServer

POINTER = "10.2.0.192.in-addr.arpa"
TESTS = ["HELO", "RDNS", "CLIENT", "OPENRELAY", "DOMAIN", "MATCH"]


def enable(site, *tests):
    return site.set(CheckingOrder=" ".join(tests), **{f"Enable{test}Check": True for test in tests},
                    **{f"{test}Action": "reject" for test in tests})


def name_client(dns, name):
    dns.add(POINTER, PTR=name)
    dns.add(name, A="192.0.2.10")


def test_they_are_off_by_default(site):
    site.set(CheckingOrder=" ".join(TESTS) + " GREY")
    assert site.check(JSON=1).json["tests"] == [] and "does not run without EnableHELOCheck" in site.tool("check-config").stderr


@pytest.mark.parametrize("helo, finding, setting", [
    ("out.example.net", "ok", None), ("elsewhere.example", "ok", None), ("OUT.example.net.", "ok", None), ("www.example.org", "ok", None),
    ("bad name", "syntax", "Syntax"), ("", "syntax", "Syntax"), ("a..example", "syntax", "Syntax"), ("[192.0.2]", "syntax", "Syntax"),
    ("192.0.2.300", "syntax", "Syntax"),
    ("192.0.2.10", "bare", "Bare"), ("[192.0.2.11]", "foreign", "Foreign"), ("192.0.2.11", "foreign", "Foreign"),
    ("[192.0.2.10]", "literal", "Literal"),
    *[(name, "forged", "Forged") for name in ("localhost", "localhost.localdomain", "friend", "mx.example.org", "example.org",
                                              "[192.0.2.1]", "[127.0.0.1]", "second.example", "listed.example")],
    ("missing.example", "unknown_name", "Unknown"), ("strict.example", "spf_fail", "SPF"),
])
def test_helo(site, dns, helo, finding, setting):
    site.write("recipients.txt", "@listed.example =filt\n")
    enable(site, "HELO").set(LocalDomains="second.example, www.example.org", RecipientList="recipients.txt")
    name_client(dns, "out.example.net")
    dns.add("www.example.org", A="192.0.2.10")
    dns.add("elsewhere.example", A="198.51.100.1")
    dns.add("strict.example", TXT="v=spf1 -all")
    document = site.check(JSON=1, CDN=helo, LIP="192.0.2.1").json
    assert (document["tests"][-1]["result"], document["action"]) == (finding, "reject" if setting else "accept")
    if setting:
        assert site.set(**{f"HELO{setting}Action": "defer"}).check(CDN=helo, LIP="192.0.2.1").status == 2


def test_a_literal_is_right_for_a_client_without_a_name(site):
    assert enable(site, "HELO").finding("HELO", IP="2001:db8::1", CDN="[IPV6:2001:db8::1]") == "ok"


def test_rdns(site, dns):
    dns.ttl = 0
    assert enable(site, "RDNS").reply() == "550 5.7.25 Rejected by WCSAP RDNS: 192.0.2.10 has no reverse name"
    dns.add(POINTER, PTR=["a.example", "b.example", "c.example"])
    dns.add("a.example", A="192.0.2.11")
    assert site.finding("RDNS") == "unconfirmed" and site.set(RDNSUnconfirmedAction="defer").check().status == 2
    dns.fail("b.example")
    assert site.reply() == NO_DECISION
    dns.add("c.example", A="192.0.2.10")
    assert site.finding("RDNS") == "ok"


@pytest.mark.parametrize("name, helo, neighbours, status", [
    ("dyn-192-0-2-10.isp.example", "out.example.net", False, 1),
    ("mail.dynamo.example", "pc", False, 0),
    ("wsip-192-0-2-10.static.isp.example", "pc", True, 0),
    ("h-192-0-2-10.isp.example", "out.example.net", True, 0),
    ("h-192-0-2-10.isp.example", "pc", False, 0),
    ("h-192-0-2-10.isp.example", "pc", True, 1),
])
def test_client(site, dns, name, helo, neighbours, status):
    name_client(dns, name)
    for octet in (8, 11) if neighbours else ():
        dns.add(f"{octet}.2.0.192.in-addr.arpa", PTR=name.replace("-10", f"-{octet}"))
    assert enable(site, "CLIENT").check(CDN=helo).status == status


@pytest.mark.parametrize("name, records", [("example.net", {"TXT": "v=spf1 ip4:192.0.2.10"}), ("example.net", {"MX": "5 dyn-192-0-2-10.isp.example"}),
                                           ("out.example.net", {"A": "192.0.2.10"}), ("example.net", None), ("out.example.net", None)])
def test_a_voucher_or_a_doubt_clears_a_client(site, dns, name, records):
    name_client(dns, "dyn-192-0-2-10.isp.example")
    dns.add(name, **records) if records else dns.fail(name)
    assert enable(site, "CLIENT").reply() == NO_DECISION


def test_openrelay(site, running):
    enable(site, "OPENRELAY").set(CBVDomainBudget=3)
    relay, closed, spare, private = (running(MailServer(address)) for address in ("192.0.2.10", "192.0.2.11", "192.0.2.13", "127.0.0.1"))
    relay.replies["RCPT"] = "250 Ok"
    assert site.reply() == site.reply() == "550 5.7.1 Rejected by WCSAP OPENRELAY: 192.0.2.10 is an open relay"
    relay.wait_for_quit()
    assert relay.verbs == ["EHLO", "MAIL", "RCPT", "QUIT"]
    assert [site.finding("OPENRELAY", IP=ip) for ip in ("192.0.2.11", "192.0.2.12", "192.0.2.13", "127.0.0.1")] == ["closed", "closed", "unknown", "skipped"]
    assert spare.sessions == private.sessions == [] and site.finding("OPENRELAY", FROM="") == "skipped"


@pytest.mark.parametrize("records, reply", [
    (None, "550 5.1.8 "), ({"TXT": "x"}, "550 5.1.8 "), ({"MX": "0 ."}, "550 5.7.27 "), ({"MX": "1 missing.example"}, "550 5.1.8 "),
    ({"A": "127.0.0.1"}, "550 5.1.8 "), ({"AAAA": "2001:db8::1"}, "250 "), ({"MX": ["1 missing.example", "2 mx.example.net"]}, "250 "),
    ({"MX": "1 down.example"}, "250 "),
])
def test_domain(site, dns, mx, records, reply):
    dns.fail("down.example")
    if records:
        dns.add("x.example", **records)
    assert enable(site, "DOMAIN").reply(FROM="a@x.example").startswith(reply) and mx.sessions == []
    assert site.reply(FROM="") == NO_DECISION


@pytest.mark.parametrize("records, name, finding", [
    ({"A": "192.0.2.80"}, None, "pass"), ({"MX": "1 near.example"}, None, "pass"), ({"A": "198.51.100.1"}, "out.x.example", "pass"),
    ({"MX": "1 in.provider.example"}, "out.provider.example", "pass"),
    ({"A": "198.51.100.1", "TXT": "v=spf1 ?all"}, "out.other.example", "mismatch"), ({"TXT": "v=spf1 +all"}, None, "mismatch"),
    ({"TXT": "v=spf1 ip4:192.0.2.10"}, None, "skipped"),
])
def test_match_guesses(site, dns, records, name, finding):
    dns.add("x.example", **records)
    dns.add("near.example", A="192.0.2.25")
    if name:
        name_client(dns, name)
    assert enable(site, "MATCH").finding("MATCH", FROM="a@x.example") == finding
    assert site.check(FROM="a@x.example").status == (finding == "mismatch")


def test_a_local_record_stands_in(site):
    site.write("local.txt", "standin .example.net v=spf1 ip4:192.0.2.10 -all\n")
    enable(site, "MATCH").set(SPFLocalRecords="local.txt", MATCHAction="log", MATCHPassScore=-2)
    assert site.check(JSON=1).json["score"] == -2 and site.check(IP="192.0.2.11").status == 1


@pytest.mark.parametrize("fault", ["SERVFAIL", "drop"])
@pytest.mark.parametrize("helo", ["out.example.net", "[192.0.2.10]"])
def test_a_dns_failure_never_rejects(site, dns, fault, helo):
    dns.fail("", fault)
    document = enable(site, *TESTS).set(DNSTimeout="20ms").check(JSON=1, CDN=helo).json
    assert (document["code"], document["score"], len(document["tests"])) == (250, 0, 6)


@pytest.mark.parametrize("action, verdict", [("reject", "reject"), ("Defer", "defer"), ("quarantine", "quarantine"), ("log", "accept"),
                                             ("score 9", "accept"), ("score 10", "reject")])
def test_actions(site, action, verdict):
    document = enable(site, "RDNS").set(RDNSAction=action).check(JSON=1).json
    assert document["action"] == verdict and "rdns.missing" in site.log
    assert document["headers"] == (["X-WCSAP-Quarantine: RDNS: 192.0.2.10 has no reverse name"] if verdict == "quarantine" else [])


@pytest.mark.parametrize("record, verdict, parts", [("ip4:192.0.2.10", "accept", "spf.pass -4 = 1"), ("?all", "defer", "rdns.missing +3 = 5"),
                                                    ("~all", "quarantine", "spf.softfail +2 = 7"), ("-all", "reject", "spf.fail +6 = 11")])
def test_scores_and_thresholds(site, dns, record, verdict, parts):
    dns.add("example.net", TXT=f"v=spf1 {record}")
    site.rules("Score 3\nScore -1 if %FROMUSER% = ann")
    enable(site, "RDNS").set(CheckingOrder="FLT RDNS SPF", RDNSAction="score 3", Accept__SPF__Pass=False, rescode_spf_fail=250,
                             SPFPassScore=-4, SPFSoftFailScore=2, SPFFailScore=6, ScoreDefer=5, ScoreQuarantine=7)
    assert site.check(JSON=1).json["action"] == verdict
    assert "flt.score +3, flt.score -1, rdns.missing +3" in site.log and parts in site.log


def test_rdns_does_not_take_no_name_for_a_name_nor_untried_names_for_none(site, dns):
    enable(site, "RDNS")
    assert [site.check(HDN=name).status for name in ("unknown", "[192.0.2.10]", "out.example.net")] == [1, 1, 0]
    dns.add("11.2.0.192.in-addr.arpa", PTR=[f"{letter}.example" for letter in "abcdefghijk"])
    dns.add("k.example", A="192.0.2.11")
    assert site.reply(IP="192.0.2.11") == NO_DECISION


def test_no_rejection_where_match_might_have_taken_points_off(site, dns):
    enable(site, "FLT", "MATCH").set(FLTAction=None, MATCHPassScore=-5, ScoreReject=10).rules("Score 10")
    dns.fail(POINTER)
    assert site.check().status == 2 and site.set(MATCHPassScore=0).check().status == 1
