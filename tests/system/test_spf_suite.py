"""The openspf.org RFC 7208 suite, over real DNS packets. WCSAP_SPF_SUITE names its YAML file."""

import os

import pytest
import yaml


def load_zone(dns, zonedata):
    """By the suite's rules: SPF records double as TXT unless a TXT is given, and TIMEOUT covers the types not listed."""
    timeouts = {}
    for name, entries in zonedata.items():
        records = [next(iter(entry.items())) for entry in entries if entry != "TIMEOUT"]
        has_txt = any(kind == "TXT" for kind, _ in records)
        dns.add(name)
        answered = set()
        for kind, value in records:
            if value == "NONE" or (kind == "SPF" and has_txt):
                continue
            kind = "TXT" if kind == "SPF" else kind
            if isinstance(value, list):
                value = f"{value[0]} {value[1]}" if kind == "MX" else tuple(value)
            dns.add(name, **{kind: value})
            answered.add(kind)
        if "TIMEOUT" in entries:
            timeouts[name.lower()] = answered
    dns.fault_for = lambda name, kind: "drop" if name in timeouts and kind not in timeouts[name] else None


def test_every_case_of_the_rfc_7208_suite(site, dns):
    path = os.environ.get("WCSAP_SPF_SUITE")
    if not path or not os.path.exists(path):
        pytest.skip("WCSAP_SPF_SUITE does not name rfc7208-tests.yml")
    site.set(DNSTimeout="500ms")
    dns.ttl = 0
    wrong, count = [], 0
    with open(path) as suite:
        scenarios = list(yaml.safe_load_all(suite))
    for scenario in scenarios:
        dns.zone.clear()
        load_zone(dns, scenario["zonedata"])
        for name, case in scenario["tests"].items():
            count += 1
            lines = site.check("spf", IP=case["host"], CDN=case["helo"], FROM=case["mailfrom"]).stdout.splitlines()
            allowed = case["result"] if isinstance(case["result"], list) else [case["result"]]
            # DEFAULT means that the domain gives no explanation.
            explanation = [] if case.get("explanation") == "DEFAULT" else [case.get("explanation")]
            if lines[0] not in allowed or ("explanation" in case and lines[1:] != explanation):
                wrong.append(f"{name}: {lines}, not {allowed} {explanation}")
    assert wrong == []
    assert count == 203
