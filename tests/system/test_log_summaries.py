"""Summaries of finished days only save time: a report is the same with them and without."""

import datetime
import gzip
import os
import re
import shutil

import pytest


@pytest.fixture
def days(site, dns):
    """Five finished logs, oldest first, and today's."""
    dns.add("2.0.0.127.bl.example", A="127.0.0.2")
    dns.add("*.100.51.198.bl.example", A="127.0.0.2")
    site.set(CheckRBLSite="bl.example", CheckingOrder="FLT RBL").rules("Accept if %FROMUSER% = old\nReject if %FROMUSER% = never")
    for client, sender in ("192.0.2.10", "ann@example.net"), ("198.51.100.7", "eve@bad.example"), ("198.51.100.8", "a b@x y"):
        site.check(IP=client, FROM=sender)
    [today] = site.folder.glob("logs/*.log")
    usual = today.read_text()
    site.check(FROM="old@example.net")
    once = today.read_text().removeprefix(usual)
    today.write_text(usual)
    paths = []
    for age in range(5, 0, -1):
        date = datetime.date.today() - datetime.timedelta(age)
        text = "".join(re.sub(r"(?m)^call \S+T\d\d", f"call {date}T{hour}", usual + once * (age == 4)) for hour in ("06", "18"))
        paths.append(today.with_name(f"wcSAP{date:%Y%m%d}.log"))
        paths[-1].write_text((text * age).replace("bad.example", f"bad{age % 2}.example"))
    return paths


def report(site, *options):
    """Checked against one on a copy of the logs, of which no summaries are made."""
    copy = site.folder / "copy"
    shutil.rmtree(copy, ignore_errors=True)
    shutil.copytree(site.folder / "logs", copy, ignore=shutil.ignore_patterns("summaries-v1"))
    result, afresh = site.tool("report", "--json", *options), site.tool("report", "--json", *options, copy)
    assert result.stdout == afresh.stdout.replace("/copy/", "/logs/") and not (copy / "summaries-v1").exists()
    return result.json


def stamps(site):
    return {path.name: path.stat().st_ino for path in site.folder.glob("logs/summaries-v1/*")}


def test_summaries_are_made_once_and_change_nothing(site, days):
    shutil.chown(site.folder / "logs", "nobody")
    first = report(site)
    assert first["calls"] == 3 + 6 * 15 + 8 and len(first["unmatched_rules"]) == 1
    made = stamps(site)
    assert len(made) == 6 and all(path.owner() == "nobody" for path in site.folder.glob("logs/summaries-v1/*"))
    assert report(site) == first and stamps(site) == made
    noon = [f"{datetime.date.today() - datetime.timedelta(age)}T12:00" for age in (4, 1)]
    for options in ["--since", noon[0]], ["--until", noon[1]], ["--since", noon[0], "--until", noon[1]], ["--since", "today"], ["--top", "1"]:
        report(site, *options)
    shutil.rmtree(site.folder / "logs/summaries-v1")
    assert report(site) == first


def test_a_log_that_was_changed_or_removed_is_noticed(site, days):
    calls = report(site)["calls"]
    status = days[2].stat()
    days[2].write_text(days[2].read_text().replace("bad1.example", "new1.example"))
    os.utime(days[2], ns=(status.st_atime_ns, status.st_mtime_ns))
    assert "new1.example" in str(report(site))
    days[3].with_suffix(".log.gz").write_bytes(gzip.compress(days[3].read_bytes() + b"\ncall cut off"))
    days[3].unlink()
    assert report(site)["damaged"] == 1
    days[0].unlink()
    assert report(site)["calls"] == calls - 30 and days[0].stem[5:] not in stamps(site)


def test_other_settings_and_damaged_summaries_are_noticed(site, days):
    first = report(site)
    for damage in lambda text: text[:-9], lambda text: text.replace(b"day ", b"day 1"), lambda text: text.replace(b" 1", b" 2", 1), lambda _: b"":
        for path in site.folder.glob("logs/summaries-v1/*"):
            path.write_bytes(damage(path.read_bytes()))
        assert report(site) == first
    assert report(site.set(CheckRBLSite="bl.example codes=127.0.0.3"))["lists"][0]["hits"] == 0
    site.rules("Reject if %FROMUSER% = new\n\nAccept if %FROMUSER% = old")
    assert len(report(site)["unmatched_rules"]) == 1


def test_a_name_far_down_in_the_past_can_rise_today(site, days):
    [refusal] = [f"\ncall {block}" for block in days[-1].read_text().split("\ncall ") if "bad1" in block][:1]
    days[-1].write_text("".join(refusal.replace("bad1.", f"d{number:04}.") for number in range(1100)))
    site.check(IP="198.51.100.7", FROM="eve@d1099.example")
    assert "d1099.example" in str(report(site, "--top", "5")["refused_domains"])
