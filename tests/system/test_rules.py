"""Rules where they meet DNS, files and the chain. The language itself has unit tests."""

import os

import pytest
from harness.site import NO_DECISION

POINTER = "10.2.0.192.in-addr.arpa"


def test_nothing_is_sent_when_a_rule_decides_first(site, dns):
    site.set(CheckRBLSite="bl.example").rules("Accept if %HDN% = x.example and %IP% = 192.0.2.99\nReject if %FROMUSER% = ann")
    assert site.check().status == 1 and dns.questions == []


def test_the_reverse_name_is_looked_up_when_needed_and_not_given(site, dns):
    site.set(CheckingOrder="FLT").rules('Reject 554 if %HDN% matches "^dyn-[0-9-]+\\."')
    assert site.reply(HDN="mail.isp.example") == NO_DECISION and dns.questions == []
    dns.add(POINTER, PTR="dyn-2-10.isp.example")
    assert site.reply().startswith("554 ")


def test_only_a_confirmed_name_is_accepted(site, dns):
    dns.ttl = 0
    site.rules("Accept if %HDN% in .partner.example\nReject")
    dns.add(POINTER, PTR=["a.elsewhere.example", "mx.partner.example"])
    assert site.check().status == 1
    dns.add("mx.partner.example", A="192.0.2.10")
    assert site.check().status == 0


def test_a_failed_lookup_never_rejects(site, dns):
    dns.fail("arpa")
    site.set(CheckingOrder="FLT").rules("Reject if not %HDN% in .partner.example")
    assert site.reply() == NO_DECISION
    site.rules("Accept if %HDN% in .partner.example\nReject")
    assert site.reply().startswith("451 4.7.1 ")


def test_skip_leaves_tests_out(site, dns):
    site.rules("Skip SPF, CBV if %FROMDOMAIN% = example.net")
    assert [test["name"] for test in site.check(JSON=1).json["tests"]] == ["FLT", "RBL"] and dns.questions == []


def test_a_large_list_is_indexed_and_follows_edits(site):
    site.set(CheckingOrder="FLT").rules("Reject if %IP% in file big.txt")
    networks = "".join(f"10.{i >> 8}.{i & 255}.0/24\n" for i in range(20_000))
    site.write("big.txt", networks + "192.0.2.10\n")
    assert [site.check(IP=ip).status for ip in ("10.9.9.9", "192.0.2.10", "192.0.2.11")] == [1, 1, 0]
    with open(site.folder / "big.txt", "r+") as same_size:
        same_size.write(networks + "192.0.2.11\n")
    assert [site.check(IP=ip).status for ip in ("192.0.2.10", "192.0.2.11")] == [0, 1]
    [index] = site.folder.glob("state/lists-v1/*.cdb")
    for size in 5000, index.stat().st_size - 8, 0:
        os.truncate(index, size)
        assert site.check(IP="192.0.2.11").status == 1
    result = site.check("--set", "StateDir=/dev/null/state", IP="192.0.2.11")
    assert result.status == 1 and "cannot index" in result.stderr


def test_the_originals_layout(scratch, site):
    folder = scratch / "wcSAP"
    folder.mkdir()
    (folder / "WCSAPFILTER.TXT").write_bytes("Reason Grüße\r\n\tREJECT IF %from% = ANN@BÜCHER.example\r\n".encode("cp1252"))
    site.config = folder / "WCSAP.INI"
    site.config.write_text("[General]\r\nFilterList wcsap\\wcsapFilter.txt ; rules\r\nEnableCEPCheck TRUE\r\n"
                           f"DNSServer {site.settings['DNSServer']}\r\n", encoding="utf-16")
    result = site.check(FROM="ann@xn--bcher-kva.example")
    assert result.status == 1 and "EnableCEPCheck is obsolete" in result.stderr


@pytest.mark.parametrize("rules, healthy, failing", [
    ("Accept if %HDN% in .partner.example\nReject", 250, 451), ("Reject if %HDN% not in .partner.example", 250, 250),
    ("Reject if %HDN% in .example", 550, 250), ("Accept if %HDN% in .other.example\nReject", 550, 451)])
def test_each_of_several_confirmed_names_counts(site, dns, rules, healthy, failing):
    for name in ("a.hoster.example", "mail.partner.example"):
        dns.add(POINTER, PTR=name)
        dns.add(name, A="192.0.2.10")
    site.set(CheckingOrder="FLT").rules(rules)
    dns.fail("partner.example")
    assert site.check(JSON=1).json["code"] == failing
    dns.heal()
    assert site.check(JSON=1).json["code"] == healthy


def test_values_that_would_match_everyone_by_mistake(site):
    site.set(CheckingOrder="FLT").rules('Reject if %FROMUSER% = *. or %CDN% in "*."')
    assert site.reply() == NO_DECISION and site.check(FROM='"ann."@example.net').status == 1
    site.rules("Reject if %CDN% != *.%FROMDOMIAN%")
    result = site.tool("check-config")
    assert result.status == 78 and ":1:20: there is no field %FROMDOMIAN%; did you mean FROMDOMAIN?" in result.stderr
