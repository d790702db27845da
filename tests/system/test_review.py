"""A slip in the settings is named, with its place and the way to write it, and costs no mail."""

import datetime
import shutil
import signal

import pytest
from harness.gateway import gateway, sink  # noqa: F401 (fixtures)
from harness.network import free_port, wait_for
from harness.process import Daemon, PolicyClient
from harness.site import NO_DECISION, WCSAP, WCSAPD, run

BROKEN = "451 4.3.5 Deferred by WCSAP: local configuration error, try again later"


def remarks(site, lines):
    site.write("wcsap.ini", lines)
    result = site.tool("check-config")
    assert result.status == 0, result.stderr
    return result.stderr.replace(f"{site.folder}/", "")


@pytest.mark.parametrize("lines, remark", [
    ("Monitor True\n\nmonitor False", 'wcsap.ini:3: Monitor is given twice: "Monitor False" here counts, and "Monitor True" at wcsap.ini:1'),
    ("CBVPort 26\nCBVPort 26", "wcsap.ini:2: CBVPort is given twice, with the same value"),
    ("CheckRBLSite a.example weight=4\nCheckRBLSite a.example weight=4", "CheckRBLSite is given twice"),
    ("CheckRBLSite a.example\nCheckRBLSite", "CheckRBLSite is given twice"),
    ("GreyMaxAge 35", "wcsap.ini:1: GreyMaxAge 35 is read as 35 seconds, where 35d is usual; for days, write 35d"),
    ("CBVCacheGood 7", "for days, write 7d"),
    ("CBVCacheBad 2", "for hours, write 2h"),
    ("GreyDelay 10", "for minutes, write 10m"),
    ("GreyDelay 5d\nGreyRetryWindow 9d", "is read as 5 days"),
    ("DNSTimeout 3000", "is read as 3000 seconds, where 3s is usual; for milliseconds, write 3000ms"),
    ("TotalWaitTime 25ms", "for seconds, write 25s"),
    ("SlowRBLSiteLimit 2", "is read as 2 milliseconds, where 2s is usual; for seconds, write 2s"),
    ("GatewayMaxMessageSize 51200", "is read as 51200 bytes"),
    ("JunkKeepTime 30s", "for days, write 30d"),
    ("SPFPassScore -3", "wcsap.ini:1: SPFPassScore -3 has no effect: a pass accepts"),
    ("SPFFailScore 5", "set rescode_spf_fail 250"),
    ("Accept-SPF-Pass No\nSPFPassScore 3", "take a minus sign"),
    ("CheckRBLSite a.example codes=127.0.0.2\nRblRejectCodes 127.0.0.3", "every list has its own codes="),
    ("CheckRBLSite a.example\nRblRejectCodes 128.0.0.2", "can never match"),
    ("CheckRBLSite a.example\nCheckRBLSite list.dnswl.org", "wcsap.ini:2: CheckRBLSite list.dnswl.org looks like an allow list"),
    ("CheckRBLSite topsecret.dbl.dq.spamhaus.net", "CheckRBLSite dbl.dq.spamhaus.net looks like a list of domains"),
    ("NoGreyIP 192.0.2.0/24\nNoGreyIP 192.0.2.0/2", "wcsap.ini:2: NoGreyIP: "),
    ("GreyDelay 2m", "GreyDelay 2m has no effect: GREY does not run"),
    ("EnableCBVCheck Off\nrescode_rcpt 450", "CBV does not run"),
    ("OpenRelayCheck False\nrescode_relay 450", "OpenRelayCheck is False"),
    ("VirusAction junk", "ClamdSocket is not set"),
    ("WebSessionMaxAge 4h", "WebListen is not set"),
    ("ScoreReject 5", "no rule, list or test gives points"),
    ("SocketWaitTime 60", "TotalWaitTime ends the call sooner"),
    ("Monitor True\nSoftReject True", "no refusal to soften"),
    ("rescode_rcpt 450\nrescode_helo 450", "use SoftReject True instead"),
    ("CheckingOrder", "no test of CheckingOrder runs"),
    ("CheckingOrder FLT ACCESS", "ACCESS always runs first"),
    ("CheckingOrder SAPFILTER SAPCEP SAPCBV", "the SAPCEP test is obsolete"),
    ("EnableSAPCBV False", "did you mean EnableCBVCheck?"),
    ("CheckingOrder FLT;RBL;SPF", "all after the ; is read as a comment"),
    ("[General] Monitor True", "wcsap.ini:1: Monitor follows a [section] and is ignored"),
    ("\n", "the file is empty"),
    ("Soft Reject True", "did you mean SoftReject?"),
])
def test_a_slip_is_named(site, lines, remark):
    assert remark in remarks(site, lines)


@pytest.mark.parametrize("lines", [
    "CheckingOrder ACCESS FLT", "CBVCacheGood 3600\nCBVCacheBad 600\nCBVCacheRelay 1h\nDNSTimeout 1\nSocketWaitTime 5",
    "CheckRBLSite a.example\nCheckRBLSite b.example weight=3\nSlowRBLSiteLimit 500\nRblRejectCodes 127.0.0.2\nScoreReject 5",
    "JunkKeepTime 2592000\nQuarantineKeepTime 0", "SPFPassScore 0\nEnableGREYCheck False", "rescode_rcpt_fail 450"])
def test_what_is_meant_draws_no_remark(site, lines):
    assert remarks(site, lines) == ""


def test_an_unknown_key_gets_the_right_word_or_none(site):
    assert "did you mean" not in remarks(site, "EnableFooBarCheck True\nrescode_dkim 550\nColour red")


@pytest.mark.parametrize("lines, remark", [
    ("CheckingOrder RBL SPF CBV FLT", "a sender that SPF or CBV refuses cannot reach the postmaster, because the rule at wcsapfilter.txt:2 comes too late"),
    ("CheckingOrder SPF", "is not used; put FLT first"),
    ("EnableFLTCheck False", "cannot reach the postmaster"),
    ("CheckingOrder RDNS RBL FLT\nEnableRDNSCheck True\nRDNSAction log\nCheckRBLSite a.example weight=0", None)])
def test_an_order_that_shuts_the_postmaster_off(site, lines, remark):
    site.rules(";\nAccept if %RCPTUSER% = postmaster\n")
    said = remarks(site, lines)
    assert remark in said if remark else said == ""


@pytest.mark.parametrize("settings, last", [({}, "mail is being refused"), ({"Monitor": True}, "mail is only monitored"),
                                            ({"SoftReject": True}, "mail is only deferred")])
def test_check_config_ends_by_saying_what_becomes_of_mail(site, settings, last):
    assert site.set(**settings).tool("check-config").stdout.splitlines()[-1].startswith(last)


def test_all_errors_and_remarks_come_at_once(site):
    site.write("wcsap.ini", "Monitor perhaps\n[open\nCBVPort x\nCBVCacheGood 7\nAccessList access.txt\n")
    site.write("access.txt", "blok client 192.0.2.1\nblock client 192.0.2.2\nblock clinet 192.0.2.3\n")
    site.rules("Reject if %FORM% = x\nRejcet\n")
    for result in site.tool("check-config"), site.tool("doctor"), run([WCSAPD, "--config", site.config]):
        assert (result.status, result.stdout) == (78, "")
        for place in "wcsap.ini:1 wcsap.ini:2 wcsap.ini:3 wcsap.ini:4 access.txt:1 access.txt:3 filter.txt:1 filter.txt:2".split():
            assert f"{place}:" in result.stderr


def test_what_the_daemon_needs_is_named_beside_the_rest(site):
    site.set(WebListen="192.0.2.1:8025", CBVCacheGood=7).rules("Rejcet\n")
    said = site.tool("check-config").stderr
    assert "wcsapfilter.txt:1" in said and "in the clear" in said and "write 7d" in said


def test_the_daemon_and_doctor_say_the_same(site, running):
    site.set(PolicyListen=f"127.0.0.1:{free_port()}", CheckingOrder="SPF", SPFPassScore=-3)
    daemon = running(Daemon(site))
    [first] = site.tool("check-config").stderr.replace("wcsap: warning: ", "").splitlines()
    assert first in daemon.output and "mail is being refused" in daemon.output
    assert first in [check["finding"] for check in site.tool("doctor", "--json").json["checks"]]
    site.set(DNSTimeout="3ms", Monitor=True)
    daemon.process.send_signal(signal.SIGHUP)
    wait_for(lambda: "write 3s" in daemon.output and "only monitored" in daemon.output, "the reload's remarks")
    assert site.check().stderr == ""


def test_a_typo_in_the_rules_defers_only_what_would_be_judged(site):
    site.rules("Reject if %FORM% = x\n")
    deferred = site.check()
    assert (deferred.status, deferred.reply) == (78, BROKEN) and deferred.stderr.count("wcsapfilter.txt:1:11") == 1
    assert f"reply {BROKEN}" in site.log and "wcsapfilter.txt:1:11" in site.log
    relayed = site.check(RELAY=1)
    assert (relayed.status, relayed.reply) == (0, "250 2.1.0 Accepted by WCSAP RELAY") and "%FORM%" in relayed.stderr
    asked = site.tool("policy", input=(PolicyClient.encode() + PolicyClient.encode(sasl_username="ann")).decode())
    assert (asked.status, asked.stdout) == (78, f"action={BROKEN}\n\naction=DUNNO\n\n")
    monitored = site.set(Monitor=True).check()
    assert (monitored.status, monitored.reply) == (0, NO_DECISION) and "%FORM%" in monitored.stderr
    assert site.set(CBVPort="x").check().reply == NO_DECISION

    found, report = site.tool("why", "ann@example.net", "--refused", "--json"), site.tool("report", "--json")
    assert (found.status, found.json["matches"], report.status, report.json["deferred"]) == (0, 4, 0, 4)
    assert "CBVPort" in found.stderr and site.tool("replay").status == 78


def test_under_monitor_the_daemon_starts_with_a_typo_in_the_rules(site, running):
    port = free_port()
    site.set(PolicyListen=f"127.0.0.1:{port}", Monitor=True, CheckingOrder="FLT").rules("Rejct if x\n")
    daemon = running(Daemon(site))
    assert "wcsapfilter.txt:1" in daemon.output and "NO TEST RUNS" in daemon.output
    with PolicyClient(port) as client:
        assert client.ask() == "DUNNO"
        site.rules("Reject if %FROMUSER% = ann\n")
        site.set(Monitor=False)
        wait_for(lambda: client.ask().startswith("550"), "the mended rules")


def test_under_monitor_such_a_gateway_forwards_but_does_not_relay(site, gateway):
    site.rules("Rejct if x\n")
    daemon = gateway(Monitor=True, CheckingOrder="FLT")
    assert daemon.send().startswith("250")
    with daemon.greeted() as client:
        assert client.say("MAIL FROM:<ann@example.net>").startswith("250")
        assert client.say("RCPT TO:<x@elsewhere.example>").startswith("5")


@pytest.mark.parametrize("rule, remark", [
    ("Reject if %RCPTDOMAIN% != *.example.org", "for all of example.org"),
    ("Reject if %RCPTDOMAIN% not in *.example.org", "for all of example.org"),
    ("Reject if %RCPTDOMAIN% in file ours.txt", "for all of example.org"),
    ("Reject if %RCPT% in file ours.txt", "for all of example.org"),
    ("Reject if %LDN% = mx.example.org", "this server's own"), ("Reject if %LIP% = 192.0.2.25", "this server's own"),
    ("Reject if %RCPTUSER% not in example.org", "looks like a domain"),
    ("Reject if %FROMUSER% not in file ours.txt", "looks like a domain"),
    ("Reject if %RCPTUSER% in file users.txt", "%RCPT% for a recipient"),
    ("Score 10", "threshold of 10"), ("Score 4\nScore 20", "wcsapfilter.txt:2: this rule has no condition"),
    ("Reject if %RCPTDOMAIN% not in example.org, *.example.org", None), ("Reject if %RCPTDOMAIN% not in file ours.txt", None),
    ("Reject if %RCPT% in file users.txt", None), ("Reject if %RCPT% not in file users.txt", None),
    ("Reject if %LIP% = 192.0.2.25 and %IP% not in 192.0.2.0/24", None), ("Reject if %RCPTUSER% in ann.lee, sales.de", None),
    ("Score 9", None), ("Score 10\nScore -10 if %SPF% = pass", None), ("Reject if %CDN% not in *.*", None)])
def test_a_rule_that_refuses_everyone(site, rule, remark):
    site.write("ours.txt", "example.org\n")
    site.write("users.txt", "bob@example.org\n")
    site.rules(rule + "\n")
    said = remarks(site, "CheckingOrder FLT")
    assert remark in said if remark else said == ""


def test_any_name_with_a_dot(site):
    site.set(CheckingOrder="FLT").rules("Reject if %CDN% not in *.* or %FROMDOMAIN% not in *.*\n")
    assert site.reply() == NO_DECISION and site.reply(CDN="pc7").startswith("550")


@pytest.mark.parametrize("key, line, remark", [
    ("AccessList", "block sender * for @example.org", "for all recipients at example.org"),
    ("AccessList", "block sender * for bob@example.org", None),
    ("AccessList", "block client 192.0.2.1O", "is not an IP address"), ("AccessList", "block client 192.0.2.x", "is not an IP address"),
    ("AccessList", "allow sender root", "write root@"), ("AccessList", "block client 19.0.2.1-219.0.2.50", "78% of all"),
    ("ContentRules", "reject a", "nearly every message"), ("ContentRules", "junk example.org", "own domain"),
    ("ContentRules", "junk example.org lottery\nreject phish.example", None)])
def test_a_slip_in_another_file(site, key, line, remark):
    site.write("lines.txt", line + "\n")
    site.write("ours.txt", "@example.org =filt\n")
    said = remarks(site, f"RecipientList ours.txt\n{key} lines.txt\n")
    assert remark in said if remark else "lines.txt" not in said


def test_why_takes_what_is_pasted_from_a_log(site):
    site.set(CheckingOrder="FLT").check()
    for text in "FROM=ann@example.net", "to=<bob@example.org>,", "IP=192.0.2.10":
        assert site.tool("why", text, "--json").json["matches"] == 1


@pytest.mark.parametrize("lines, kept", [
    ("LogKeepDays 30", False), ("LogKeepDay 365", True), ("LogKeepTime 365d", True), ("KeepLogs 365", True),
    ("LogKeepDays 365\nLogKeepDays 30", True), ("LogKeepDays 365d", True), ("Log Keep Days 365", True)])
def test_no_slip_deletes_logs(site, lines, kept):
    (site.folder / "logs").mkdir()
    old = site.write(f"logs/wcSAP{datetime.date.today() - datetime.timedelta(days=200):%Y%m%d}.log", "")
    site.write("wcsap.ini", f"CheckingOrder FLT\n{lines}\n")
    result = site.check()
    assert "reply " in site.log and old.exists() == kept and (result.stderr != "") == kept


def test_the_originals_layout_is_found_from_the_folder_above(scratch):
    (scratch / "wcSAP").mkdir()
    (scratch / "wcSAP/WCSAP.INI").write_text("CheckingOrder SAPFILTER\nFilterList wcsap\\wcsapFilter.txt\n")
    (scratch / "wcSAP/wcsapfilter.txt").write_text("Reject if %FROMUSER% = ann\n")
    call = [WCSAP, "IP=192.0.2.10", "CDN=a.example", "FROM=ann@example.net"]
    assert run(call, cwd=scratch).status == run([*call, "--config", "wcSAP\\WCSAP.INI"], cwd=scratch).status == 1
    shutil.chown(scratch / "wcSAP", "nobody")
    assert run(call, cwd=scratch).status == 78
