"""Parameters, output, exit statuses and finding the settings."""

import os
import re
import shutil
import xml.etree.ElementTree as ElementTree

import pytest
from harness.site import NO_DECISION, SOURCE, WCSAP, WCSAPD, run

HOSTILE = 'x\r\n250 OK\n<b>&amp;%IP% %s \x1b[2J "\\'


@pytest.fixture
def ruled(site):
    return site.set(CheckingOrder="FLT")


@pytest.mark.parametrize("rule, status, reply", [
    ("Accept", 0, "250 2.1.0 Accepted by WCSAP FLT"),
    ("Quarantine", 0, "250 2.1.0 Quarantined by WCSAP FLT"),
    ("Reason No\nReject", 1, "550 5.7.1 Rejected by WCSAP FLT: No"),
    ("Reason Later\nDefer 452 4.5.3", 2, "452 4.5.3 Deferred by WCSAP FLT: Later"),
    ("", 0, NO_DECISION),
])
def test_reply_and_exit_status(ruled, rule, status, reply):
    ruled.rules(rule)
    result = ruled.check()
    assert (result.status, result.stdout, result.stderr) == (status, reply + "\n", "")


@pytest.mark.parametrize("words", [
    ["ip=192.0.2.10", "Cdn=h.example", "from=<ann@example.net>"],
    ["/FROM=ann@example.net", "/IP=::ffff:192.0.2.10", "/cdn=h.example."],
    ["--ip", "192.0.2.10", "--CDN=h.example", "--from", "<@r1.example,@r2.example:ann@example.net.>"],
])
def test_every_spelling_of_parameters(ruled, words):
    ruled.rules("Reject if %IP% = 192.0.2.10 and %CDN% = h.example and %FROM% = ann@example.net")
    assert run([WCSAP, *words, "--config", ruled.config]).status == 1


@pytest.mark.parametrize("words", [["--cdn", "--help"], ["--cdn", "RELAY=1"], ["CDN=x RELAY=1"], ["CDN=--set=Monitor=1"], ["CDN=spf"]])
def test_a_value_is_never_split_or_read_as_an_option(ruled, words):
    ruled.rules("Reject")
    assert run([WCSAP, *words, "--config", ruled.config, "IP=192.0.2.10", "FROM="]).status == 1


@pytest.mark.parametrize("words, parameters, cause", [
    ([], {"FROM": None}, "FROM= is missing"),
    ([], {"IP": "192.0.2"}, "IP must be an IPv4 or IPv6 address"),
    (["ip=192.0.2.1"], {}, "IP is given twice"),
    ([], {"FORM": "x"}, "did you mean FROM?"),
    (["check-confg"], {}, "did you mean check-config?"),
    (["--frob"], {}, "--frob"),
    (["--set", "Monitor"], {}, "Key=Value"),
    ([], {"DEBUG": 11}, "from 0 to 10"),
    ([], {"BRCPT": "many"}, "BRCPT must be a number"),
    ([], {"RELAY": "maybe"}, "RELAY must be 0 or 1"),
    ([], {"CDN": "x" * 100_000}, "longer than 1024 bytes"),
])
def test_usage_errors_defer_and_name_the_cause(ruled, words, parameters, cause):
    result = ruled.check(*words, **parameters)
    assert result.status == 64 and result.reply.startswith("451 4.3.5 ") and cause in result.stderr


def test_configuration_errors_defer_and_name_the_place(ruled):
    ruled.rules("\nReject if %FORM% = x")
    for result in ruled.check(), ruled.tool("check-config"):
        assert result.status == 78 and "wcsapfilter.txt:2:11: there is no field %FORM%; did you mean FROM?" in result.stderr
    assert ruled.reply().startswith("451 4.3.5 ") and ruled.tool("check-config").stdout == ""
    assert ruled.check(JSON=1).json["status"] == "4.3.5"


@pytest.mark.parametrize("sender", ["ann", "ann@", "a b@example.net", "ann@-x.example", "a\r\nb@example.net",
                                    "\udcff@example.net", "ann@\udcff.example", "a" * 100_000 + "@example.net"],
                         ids=lambda sender: ascii(sender[:20]))
def test_a_malformed_sender_is_the_clients_fault(site, dns, sender):
    result = site.check(FROM=sender)
    assert result.status == 1 and result.reply.startswith("553 5.1.7 ") and dns.questions == []


def test_check_config_covers_the_gateways_files(site):
    site.write("users.txt", "ann:{PLAIN}long enough\n")
    result = site.tool("check-config", "--set", "GatewayUsers=users.txt")
    assert result.status == 0 and "users.txt\nmail is being refused" in result.stdout
    site.write("users.txt", "\nann\n")
    result = site.set(GatewayUsers="users.txt").tool("check-config")
    assert result.status == 78 and "users.txt:2" in result.stderr


def test_relay_and_rbl_parameters(ruled):
    ruled.rules("Defer")
    assert ruled.reply(RELAY=1, RBL=1, FROM="malformed") == "250 2.1.0 Accepted by WCSAP RELAY"
    assert ruled.reply(RBL=1, CDN="logged.example").startswith("550 5.7.1 ")
    ruled.set(SkipRblRejects=False, LogRblRejects=False)
    assert ruled.reply(RBL=1, CDN="quiet.example").startswith("451 ")
    assert "logged.example" in ruled.log and "quiet.example" not in ruled.log


def test_json_and_xml_hold_the_same(site, dns):
    dns.add("example.net", TXT="v=spf1 -all")
    document = site.check(JSON=1).json
    assert [document[key] for key in ("code", "status", "action", "test")] == [550, "5.7.23", "reject", "SPF"]
    assert document["request"]["FROM"] == "ann@example.net" and document["id"] in site.log
    assert [(test["name"], test["result"]) for test in document["tests"]] == [("FLT", "none"), ("RBL", "none"), ("SPF", "fail")]
    assert all(test["ms"] >= 0 and test["detail"] for test in document["tests"])
    root = ElementTree.fromstring(site.check("--xml").stdout)
    assert root.tag == "wcSAP"
    for key in "code", "status", "action", "test", "reason":
        assert root.findtext(key) == str(document[key])
    assert [header.text for header in root.find("headers")] == document["headers"]
    assert [test.findtext("result") for test in root.find("tests")] == ["none", "none", "fail"]


def test_hostile_text_stays_text_everywhere(site, mx):
    values = {"CDN": HOSTILE + "\udcff", "RCPT": HOSTILE, "LDN": HOSTILE, "HDN": HOSTILE, "STATE": HOSTILE}
    document = site.check(JSON=1, **values).json
    assert document["request"]["RCPT"] == HOSTILE and document["headers"][0].isprintable()
    assert mx.commands[0] == "EHLO mx.example.org"
    assert "<b>&amp;%IP%" in ElementTree.fromstring(site.check(XML=1, **values).stdout).findtext("request/CDN").replace("%ip%", "%IP%")
    site.rules("Reason %STATE% " + "x" * 600 + "\nReject")
    reply = site.reply(**values)
    assert reply.isascii() and reply.isprintable() and len(reply) == 510 and "%IP% %s" in reply
    assert all(line.isprintable() and not line.startswith("250") for line in site.log.split("\n"))


def test_fixed_text_and_monitor(ruled):
    ruled.rules("Reject")
    assert ruled.check("--set", "UseIPCResponse=no").reply == "550 5.7.1 Return Path not verifiable"
    result = ruled.check("--set", "Monitor=on")
    assert (result.status, result.reply) == (0, NO_DECISION) and "withheld-reply 550" in ruled.log


def test_order_and_switches(site, dns):
    dns.add("example.net", TXT="v=spf1 ip4:192.0.2.0/24")
    site.rules("Reject")
    assert site.check().status == 1
    assert site.set(CheckingOrder="sapspf, CEP, sapfilter").reply() == "250 2.1.0 Accepted by WCSAP SPF"
    assert site.set(EnableSPFCheck="No").check().status == 1
    assert site.set(EnableFLTCheck="No").reply() == NO_DECISION
    site.set(CheckingOrder="RBL CBV", EnableRBLCheck="No", EnableCBVCheck="No")
    assert site.check(JSON=1).json["tests"] == []


def test_debug_traces_to_stderr_and_log(site, dns):
    dns.add("example.net", TXT="v=spf1 include:a.example -all")
    dns.add("a.example", TXT="v=spf1 +all")
    assert site.check().stderr == "" and "note" not in site.log
    assert "example.net: v=spf1" in site.check(DEBUG=1).stderr and "+all matches" not in site.log
    assert "+all matches" in site.check(DEBUG=10).stderr and "+all matches" in site.log


def test_where_the_settings_are_found(ruled, scratch):
    ruled.rules("Reject")
    call = [WCSAP, "IP=192.0.2.10", "CDN=h", "FROM="]
    assert run(call, cwd=ruled.folder).status == 1
    assert run(call, cwd=scratch, env=os.environ | {"WCSAP_CONFIG": str(ruled.config)}).status == 1
    assert (ruled.folder / "logs").is_dir() and not (scratch / "logs").exists()
    shutil.chown(ruled.config, "nobody")
    refused = run(call, cwd=ruled.folder)
    assert refused.status == 78 and "neither you nor root own it" in refused.stderr
    missing = run([*call, "--config", scratch / "none.ini"])
    assert missing.status == 78 and "none.ini: cannot read: No such file" in missing.stderr


@pytest.mark.parametrize("profile", ["wcsap.ini", "wcsap-small-site.ini"])
def test_the_shipped_files_are_safe(site, dns, profile):
    for path in SOURCE.glob("wcsap*.txt"):
        shutil.copy(path, site.folder)
    site.write("wcsap.ini", (SOURCE / profile).read_text() + f"DNSServer {dns.address}\n")
    checked = site.tool("check-config")
    assert (checked.status, checked.stderr) == (0, "")
    for recipient in "postmaster@example.org", "<Postmaster>":
        assert site.reply(RCPT=recipient, CDN="mx.example.org") == "250 2.1.0 Accepted by WCSAP FLT"
    for helo in "MX.example.org.", "[192.0.2.1]", "192.0.2.1":
        assert site.reply(CDN=helo, LIP="192.0.2.1").endswith("You are not us")
    assert site.reply(CDN="[IPV6:2001:db8::1]", LIP="2001:db8:0::1").endswith("You are not us")
    assert site.check(IP="127.0.0.1", CDN="mx.example.org").status == 0
    assert dns.questions == []


def test_help_version_and_reference():
    assert "check-config" in run([WCSAP, "--help"]).stdout and "BRCPT" in run([WCSAP, "spf", "--help"]).stdout
    assert run([WCSAP, "--version"]).stdout.startswith("wcsap 1.") and run([WCSAPD, "--version"]).stdout.startswith("wcsapd 1.")
    assert (SOURCE / "docs/settings.md").read_text().endswith(run([WCSAP, "settings", "--reference"]).stdout)


def test_settings_in_effect_hide_secrets(site):
    site.set(Store="redis://:hunter2@127.0.0.1/0", CBVPort=2525)
    shown = site.tool("settings").stdout
    assert "CBVPort 2525\n" in shown and "UseEhlo True ; default" in shown and "hunter2" not in shown


@pytest.mark.release_only
def test_wcsap_is_a_static_pie_without_the_heavy_libraries():
    assert "static-pie linked" in run(["file", WCSAP]).stdout
    assert not re.search(r" (OSSL_PROVIDER_load|g_mime_\w+|ldap_\w+|sqlite3_\w+|sodium_\w+|archive_read_\w+)$", run(["nm", WCSAP]).stdout, re.M)
