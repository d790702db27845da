"""What a list's answer means: the lines that the docs give for common lists, masks, and answers outside the codes."""

import pytest
from harness.site import NO_DECISION, recipe

SUBJECTS = {"ip": "10.2.0.192", "name": "example.net"}
# The answers that count and those that do not, without their "127.0.".
COMMON = {
    "zen.spamhaus.org": ("ip", ["0.2", "0.4", "0.11"], ["0.30"]),
    "dbl.spamhaus.org": ("name", ["1.2", "1.6"], ["1.102", "1.255"]),
    "YOURKEY.zrd.dq.spamhaus.net": ("name", ["2.2", "2.24"], ["2.255"]),
    "multi.uribl.com": ("name", ["0.2", "0.6", "0.14"], ["0.1", "0.4", "0.8", "0.12", "0.255"]),
    "multi.surbl.org": ("name", ["0.8", "0.16", "0.96", "0.128"], ["0.1", "0.4", "0.32", "0.36"]),
    "bl.spamcop.net": ("ip", ["0.2"], []),
    "b.barracudacentral.org": ("ip", ["0.2"], []),
    "list.dnswl.org": ("ip", ["5.1", "15.3"], ["0.255"]),
}


@pytest.fixture(autouse=True)
def lists_only(site, dns):
    site.set(CheckingOrder="RBL")
    dns.ttl = 0


def counts(site, dns, name, code):
    dns.zone.pop(name.lower(), None)
    dns.add(name, A=f"127.0.{code}")
    return site.finding("RBL") in ("listed", "allowed")


def test_the_documented_lines(site, dns):
    lines = [line.removeprefix("CheckRBLSite ") for line in recipe("rbl.md", "; Common lists").splitlines() if not line.startswith(";")]
    assert [line.split()[0] for line in lines] == list(COMMON)
    for line, (zone, (subject, hits, misses)) in zip(lines, COMMON.items()):
        site.set(CheckRBLSite=line)
        assert [code for code in hits + misses if counts(site, dns, f"{SUBJECTS[subject]}.{zone}", code)] == hits, line


@pytest.mark.parametrize("line, hit, miss", [
    ("multi.uribl.com", "0.6", "0.4"), ("multi.surbl.org", "0.64", "0.32"), ("multi.uribl.com codes=127.0.0.4", "0.4", "0.2"),
    ("multi.uribl.com mask=2,4", "0.12", "0.8"), ("bits.example mask=0.0.0.24", "0.18", "0.6"),
    ("bits.example mask=2 codes=127.0.3.0/24", "3.2", "0.2")])
def test_masks(site, dns, line, hit, miss):
    site.set(CheckRBLSite=f"{line} type=sender")
    assert [counts(site, dns, f"example.net.{line.split()[0]}", code) for code in (hit, miss)] == [True, False]


def test_a_mask_that_is_none_is_an_error(site):
    for mask in "0", "256", "2,x", "127.0.0.2", "-2":
        result = site.set(CheckRBLSite=f"bits.example mask={mask}").tool("check-config")
        assert result.status == 78 and "such as mask=2" in result.stderr


def warned(site, calls):
    results = [site.check() for _ in range(calls)]
    assert {result.reply for result in results} == {NO_DECISION}
    return [number for number, result in enumerate(results, 1) if "keeps answering outside its codes" in result.stderr]


@pytest.mark.parametrize("ttl", [0, 300])
def test_a_list_that_keeps_answering_outside_its_codes_is_named_once_an_hour(site, dns, ttl):
    dns.ttl = ttl
    site.set(CheckRBLSite="zrd.example type=sender")
    for name in "test", "example.net":
        dns.add(f"{name}.zrd.example", A="127.0.2.7")
    assert warned(site, 5) == [3] and "outside its codes, lately 127.0.2.7" in site.tool("doctor").stdout
    assert "outside its codes" not in site.set(CheckRBLSite="zrd.example type=sender codes=127.0.2.2-127.0.2.24").tool("doctor").stdout
    assert site.check().status == 1


def test_a_neighbouring_code_is_suspect_only_on_a_line_that_never_matches(site, dns):
    dns.add("10.2.0.192.bl.example", A="127.0.0.10")
    dns.add("11.2.0.192.bl.example", A="127.0.0.2")
    assert warned(site.set(CheckRBLSite="bl.example codes=127.0.0.2"), 10) == [10]
    assert site.set(StateDir="other").check(IP="192.0.2.11").status == 1 and warned(site, 10) == []
