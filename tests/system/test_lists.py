"""List files as people have them, through the command. The readers have unit tests."""

import re
import shutil
from pathlib import Path

import pytest
from harness.site import NO_DECISION, SOURCE, recipe

POSTGREY = Path("/usr/share/postgrey/whitelist_clients")
POINTER = "10.2.0.192.in-addr.arpa"


@pytest.fixture(autouse=True)
def rules_only(site):
    site.set(CheckingOrder="FLT")


def remarks(site):
    result = site.tool("check-config")
    assert result.status == 0, result
    return result.stderr


def test_the_three_lists_of_the_docs(site):
    site.rules(recipe("lists.md", "Reason Listed here"))
    for name, start in ("drop.json", '{"cidr"'), ("phish.csv", "date,sender"), ("sender_access", "ann@example.net "):
        site.write(name, recipe("lists.md", start))
    assert remarks(site) == ""
    assert site.reply(IP="198.51.100.7") == "550 5.7.1 Rejected by WCSAP FLT: Listed here"
    assert [site.check(FROM=sender).status for sender in ("x@bad.example", "cy@example.net", "cy@mx.example.net")] == [1, 1, 1]
    assert [site.reply(FROM=sender) for sender in ("ann@example.net", "bob@example.org", "<>")] == [NO_DECISION] * 3


def test_a_large_lists_remarks_outlast_the_call_that_indexed_it(site):
    site.rules("Reject if %IP% in file big.txt")
    site.write("big.txt", "".join(f"10.0.{i}.0/24\nhost{i}.example\n" for i in range(200)))
    first = site.check()
    [index] = site.folder.glob("state/lists-v1/*.cdb")
    built = index.stat().st_mtime_ns
    assert site.check().stderr == first.stderr and len(first.stderr.splitlines()) == 5
    assert re.findall(r"big\.txt:(\d+):", remarks(site)) == [str(line) for line in range(2, 401, 2)]
    assert index.stat().st_mtime_ns == built


def test_an_index_of_another_version_is_built_again(site):
    site.set(AccessList="access.txt").write("access.txt", "".join(f"block client 10.0.{i}.0/24\n" for i in range(200)))
    site.check()
    [index] = site.folder.glob("state/lists-v1/*.cdb")
    current = index.read_bytes()
    index.write_bytes(current.replace(b"\nsourcev3 ", b"\nsourcev2 ").replace(b"block", b"allow"))
    assert site.check(IP="10.0.7.1").status == 1 and index.read_bytes() == current


def test_every_error_and_remark_comes_at_once(site):
    site.rules("Rejct\nReject if %IP% in file a.txt\nReject if %TO% = x\nReject if %FROM% != x@example.net")
    site.write("a.txt", "192.0.2.256\n192.0.2.x\n192.0.2.0/33\n192.0.2.1\n")
    site.set(AccessList="access.txt").write("access.txt", "blok client ::1\nblock client cn\nann@example.net OK\n")
    result = site.tool("check-config")
    assert result.status == 78
    assert sorted(re.findall(r"\w+\.txt:\d", result.stderr)) == [
        "a.txt:1", "a.txt:2", "a.txt:3", "access.txt:1", "access.txt:2", "access.txt:3",
        "wcsapfilter.txt:1", "wcsapfilter.txt:3", "wcsapfilter.txt:4"]


@pytest.mark.parametrize("by_rule", [False, True])
def test_greylisting_uses_postgreys_file_as_it_is(site, dns, by_rule):
    site.set(CheckingOrder="FLT GREY", EnableGREYCheck=True)
    if by_rule:
        site.rules(f"Skip GREY if %IP% in file {POSTGREY} or %HDN% in file {POSTGREY}")
    else:
        site.set(NoGreyList=POSTGREY)
    assert remarks(site) == ""
    for client in {"HDN": "lists.debian.org"}, {"HDN": "mail12.telekom.de"}, {"IP": "195.235.39.7"}, {"IP": "2a01:4180:4051:800::1"}:
        assert site.reply(**client) == NO_DECISION
    assert site.check(HDN="notdebian.org").status == 2
    dns.ttl = 0
    dns.add(POINTER, PTR="mx.debian.org")
    assert site.check().status == 2
    dns.add("mx.debian.org", A="192.0.2.10")
    assert site.reply() == NO_DECISION


@pytest.mark.parametrize("written", ["192.0.2.1 - 192.0.2.50", "192.0.2.1–192.0.2.50", "192.0.2.0/255.255.255.192", "192.0.2", "192.0.2.*"])
def test_rules_lists_and_settings_share_one_syntax_for_addresses(site, written):
    def treats_apart():
        return site.check().status != site.check(IP="192.0.3.10").status

    site.rules(f"Reject if %IP% in {written}")
    assert treats_apart()
    site.rules("Reject if %IP% in file list.txt")
    site.write("list.txt", written)
    assert treats_apart()
    site.rules("")
    site.set(AccessList="access.txt").write("access.txt", f"block client {written}")
    assert treats_apart()
    site.set(AccessList=None, CheckingOrder="GREY", EnableGREYCheck=True, NoGreyIP=f"::1, {written}")
    assert treats_apart()


def test_an_address_in_a_blocked_range_can_be_allowed(site):
    site.set(AccessList="access.txt").write("access.txt", "block client 192.0.2.1-192.0.2.50\nallow client 192.0.2.1\nallow client 192.0.2.32/27\n")
    assert [site.check(IP=f"192.0.2.{last}").status for last in (1, 2, 33)] == [0, 1, 0]


@pytest.mark.parametrize("lines, remark", [
    ("block client 192.0.2.0/2", "1/4 of all IPv4"), ("block client cn", "write .cn"), ("block sender *@*", "matches every sender"),
    ("allow sender a.example\nblock sender A.example", "access.txt:2: this line has no effect")])
def test_doubtful_access_entries_are_named(site, lines, remark):
    site.set(AccessList="access.txt").write("access.txt", lines)
    assert remark in remarks(site)


def test_a_domains_own_list(site):
    site.rules("Defer if %FROMDOMAIN% = example.net")
    site.set(AccessList="access.txt").write("access.txt", "allow sender ann@example.net for @example.org\nblock sender ann@example.net for cy@example.org\n"
                                                         "block sender eve@example.net for @EXAMPLE.org\n")
    assert [site.check(RCPT=to).status for to in ("bob@example.org", "cy@example.org", "bob@example.com")] == [0, 1, 2]
    assert [site.check(FROM="eve@example.net", RCPT=to).status for to in ("bob@example.org", "postmaster@example.org")] == [1, 2]


def test_a_rule_added_to_the_shipped_file_gets_a_neutral_text(site):
    for name in "wcsapfilter.txt", "wcsapaccess.txt":
        shutil.copy(SOURCE / name, site.folder)
        site.write(name, re.sub(r"(?m)^;(?=\w)", "", (site.folder / name).read_text()))
    site.set(AccessList="wcsapaccess.txt").write("trusted.txt", "203.0.113.7\n")
    site.rules((site.folder / "wcsapfilter.txt").read_text() + "Reject if %FROMUSER% = eve\n")
    assert remarks(site) == ""
    assert site.reply(IP="203.0.113.9", FROM="eve@example.net") == "550 5.7.1 Rejected by WCSAP FLT: Refused by local policy"
