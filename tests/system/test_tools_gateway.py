"""replay, explain, why and check-config know the gateway's own steps."""

import base64

import pytest
from harness.gateway import BOB, CAROL, Gateway, Sink, gateway, sink, tls_settings  # noqa: F401
from harness.network import wait_for
from harness.process import PolicyClient
from harness.site import NO_DECISION, WCSAPD, run

LISTED, ALLOWED = "192.0.2.66", "192.0.2.77"
LISTS = {"CheckRBLSite": ["bl.example", "wl.example allow=yes"]}


@pytest.fixture(autouse=True)
def lists(dns):
    for name in ("2.0.0.127.bl", "66.2.0.192.bl", "77.2.0.192.bl", "2.0.0.127.wl", "77.2.0.192.wl"):
        dns.add(f"{name}.example", A="127.0.0.2")
    dns.add("fail.example", TXT="v=spf1 -all")


def replay(site, **settings):
    return site.tool("replay", "--json", *(word for key, value in settings.items() for word in ("--set", f"{key}={value}"))).json


def totals(site, **settings):
    result = replay(site, **settings)
    return result["unchanged"], result["changed"], result["undetermined"]


def changes(site, **settings):
    """The calls, and their new action, code and test."""
    return [(group["calls"], *(group["after"][key] for key in ("action", "code", "test")))
            for group in replay(site, **settings)["changes"]]


def test_replay_judges_relaying_again(gateway, site):
    daemon = gateway(recipients="@example.org =filt\n@example.com =nak\n")
    assert daemon.send(to=[BOB, "postmaster@example.org", "postmaster"]).startswith("250")
    assert [daemon.send(to=[address])[:9] for address in ("zed@example.net", "zed@example.com")] == ["550 5.7.1", "550 5.1.1"]
    assert totals(site) == (5, 0, 0)
    advice = site.tool("why", "--trace", "zed@example.net").stdout
    assert "add it to RecipientList" in advice and "RELAY=1" not in advice and "Skip" not in advice
    mistyped = {"RecipientList": site.write("mistyped.txt", "@exmaple.org =filt\n")}
    assert changes(site, **mistyped) == [(2, "reject", 550, "RELAY")] and replay(site, **mistyped)["newly_refused"] == 2
    assert totals(site, RecipientList=site.write("more.txt", "@example.org =filt\n@example.net =filt\n@example.com =pass\n")) == (3, 1, 1)


@pytest.mark.parametrize("monitor", [False, True])
@pytest.mark.parametrize("settings", [
    {}, {"GatewayEarlyTests": "ACCESS RBL"}, {"GatewayEarlyTests": "RBL", "GatewayFilterPostmaster": True},
    *({"LateRBLAction": action} for action in ("log", "junk", "reject")),
    {"LateRBLAction": "quarantine", "CheckingOrder": "RBL SPF FLT"}], ids=str)
def test_replay_finds_no_change_under_unchanged_settings(gateway, site, dns, settings, monitor):
    dns.add("pass.example", TXT="v=spf1 ip4:192.0.2.0/24")
    site.rules("Accept if %FROMUSER% = friend\nSkip RBL if %FROMUSER% = exempt\nReject if %FROMUSER% = foe\n")
    daemon = gateway(**LISTS, **settings, **tls_settings(), Monitor=monitor, recipients=f"@example.org =filt\n{CAROL} =pass\n",
                     access="block client 192.0.2.99\nblock client .bad.example\nblock sender @spam.example\n")
    for address in ("192.0.2.10", "192.0.2.99", LISTED, ALLOWED):
        for sender in ("ann@example.net", "friend@example.net", "exempt@example.net", "foe@pass.example", "a@fail.example",
                       "a@spam.example", ""):
            with daemon.connect(address) as client:
                if client.greeting.startswith("220") and client.hello() and client.say(f"MAIL FROM:<{sender}>").startswith("250"):
                    for recipient in (BOB, CAROL, "postmaster@example.org", "zed@example.net"):
                        client.say(f"RCPT TO:<{recipient}>")
                    if client.say("DATA").startswith("354"):
                        client.say("From: ann@example.net\r\n\r\n.")
    unchanged, changed, undetermined = totals(site)
    assert unchanged > 50 and (changed, undetermined) == (0, 0), site.tool("replay").stdout


def test_replay_works_out_the_tests_from_the_new_settings(gateway, site):
    daemon = gateway(**LISTS, LateRBLAction="log")
    with daemon.connect(LISTED) as client:
        client.hello("localhost")
        assert client.send(sender="a@fail.example", to=["postmaster@example.org"]).startswith("250")
        assert client.send().startswith("250")
    assert totals(site) == (3, 0, 0)
    assert changes(site, CheckingOrder="HELO FLT RBL SPF", EnableHELOCheck=True) == [(1, "reject", 550, "HELO")]
    assert totals(site, GatewayFilterPostmaster=True) == (2, 0, 1)
    assert changes(site, LateRBLAction="junk") == [(1, "quarantine", 250, "RBL")]
    assert changes(site, LateRBLAction="off") == [(1, "reject", 550, "RBL")]


def test_replay_follows_a_listing_that_moves_to_after_the_message(gateway, site):
    assert gateway(**LISTS, CheckingOrder="RBL").send(client=LISTED).startswith("550")
    assert changes(site, LateRBLAction="quarantine") == [(1, "quarantine", 250, "RBL")]
    assert changes(site, LateRBLAction="log") == [(1, "accept", 250, "")]


def test_replay_does_not_guess_what_follows_a_lifted_early_refusal(gateway, site):
    daemon = gateway(access="block sender @fail.example\nblock client 192.0.2.99\n")
    with daemon.connect("192.0.2.99") as blocked, daemon.greeted() as client:
        assert blocked.greeting.startswith("554") and client.say("MAIL FROM:<a@fail.example>").startswith("550")
    assert totals(site) == (2, 0, 0)
    assert totals(site, GatewayEarlyTests="") == (0, 0, 2)
    site.write("access.txt", "")
    assert totals(site) == (0, 0, 2)


def test_replay_applies_new_early_tests_to_mail_that_was_accepted(gateway, site):
    site.rules("Accept if %FROMUSER% = friend\n")
    daemon = gateway(**LISTS)
    assert daemon.send(client=LISTED, sender="friend@example.net").startswith("250")
    assert daemon.send(to=["postmaster@example.org"]).startswith("250")
    assert totals(site, GatewayEarlyTests="RBL") == (0, 0, 2)
    site.write("access.txt", "block client 192.0.2.10\n")
    assert changes(site) == [(1, "reject", 554, "ACCESS")]


def test_replay_lets_a_client_that_has_logged_in_relay(gateway, site, sink):
    sink.mailboxes.add("zed@example.net")
    with gateway(**tls_settings(), **LISTS, GatewayEarlyTests="RBL", GatewayUsers=site.write("users", "ann:{PLAIN}secret\n")).greeted(LISTED) as client:
        client.start_tls()
        client.hello()
        client.say(b"AUTH PLAIN " + base64.b64encode(b"\0ann\0secret"))
        assert client.send(to=["zed@example.net"]).startswith("250")
    assert totals(site) == (1, 0, 0)


@pytest.mark.parametrize("action, to, logged", [("log", [BOB], "accept"), ("junk", [BOB], "quarantine"), ("reject", [BOB], "reject"),
                                                ("reject", [BOB, CAROL], "quarantine")])
def test_the_log_has_what_was_done_about_a_late_listing(gateway, site, action, to, logged):
    daemon = gateway(**LISTS, LateRBLAction=action, recipients=f"@example.org =filt\n{CAROL} =pass\n")
    code = 550 if logged == "reject" else 250
    assert daemon.send(client=LISTED, to=to).startswith(str(code))
    calls = [call for call in site.tool("why", "--json", BOB).json["calls"] if call["request"]["STATE"] == "DATA"]
    assert [(call["action"], call["code"]) for call in calls] == [(logged, code)] * 2
    assert "bl.example" in site.tool("why", BOB).stdout
    assert (site.tool("report", "--json").json["rejected"] > 0) == (logged == "reject")


def test_explain_takes_localname_for_ldn(site):
    site.set(CheckingOrder="FLT", LocalName="mx.example.org").rules("Reject if %CDN% = %LDN%\n")
    assert site.check("explain", CDN="mx.example.org", LDN=None).status == 1
    assert site.check("explain", CDN="mx.example.org", LDN="other.example.org").status == 0


def test_explain_says_when_the_gateway_would_decide_otherwise(site):
    Gateway(site, Sink(), **LISTS, LateRBLAction="junk", access="block client 192.0.2.99\n")
    for parameters, sentence in [
            ({"RCPT": "zed@example.net"}, "reject instead, because it checks the recipient against RecipientList first: 550 5.7.1 Relaying denied"),
            ({"RCPT": "postmaster@example.org", "FROM": "a@fail.example"}, "accept instead, because mail for the postmaster skips"),
            ({"RCPT": "postmaster@example.org", "IP": "192.0.2.99"}, "reject instead, because GatewayEarlyTests come first: 554"),
            ({"IP": LISTED}, "quarantine instead, because the block lists come after the message")]:
        assert f"the gateway would {sentence}" in site.check("explain", **parameters).stdout
    for parameters in ({}, {"FROM": "a@fail.example"}, {"RCPT": "zed@example.net", "RELAY": 1}):
        assert "the gateway would" not in site.check("explain", **parameters).stdout
    assert "the gateway would" not in site.set(GatewayListen=None).check("explain", RCPT="zed@example.net").stdout


@pytest.mark.parametrize("settings, error", [
    ({"GatewayForward": None}, "needs GatewayForward"), ({"RecipientList": None}, "needs RecipientList"),
    ({"GatewayListen": "127.0.0.1:2525", "GatewayForward": "127.0.0.1:2525"}, "would loop"),
    ({"GatewayListen": "0.0.0.0:2525", "GatewayForward": "127.0.0.1:2525"}, "would loop"),
    ({"GatewayUsers": "access.txt"}, "needs GatewayCertificate"), ({"WebListen": "0.0.0.0:8025"}, "in the clear"),
    ({"recipients": ""}, "would refuse all mail"), ({"recipients": "; @example.org =filt\nold@example.org =nak\n"}, "would refuse all mail")])
def test_what_stops_wcsapd_fails_check_config_but_defers_no_other_mail(site, settings, error):
    Gateway(site, Sink(), **settings)
    for result in (site.tool("check-config"), run([WCSAPD, "--config", site.config])):
        assert result.status == 78 and error in result.stderr
    assert [check["result"] for check in site.tool("doctor", "--json").json["checks"] if error in check["finding"]] == ["fault"]
    assert site.reply() == NO_DECISION
    answer = site.tool("policy", input=PolicyClient.encode().decode())
    assert answer.status == 0 and answer.stdout.startswith(("action=DUNNO", "action=PREPEND"))


def test_a_reload_keeps_the_settings_that_work(gateway, site):
    daemon = gateway()
    for count, mistake in enumerate((lambda: site.write("recipients.txt", ""), lambda: site.set(GatewayListen=None),
                                     lambda: site.set(GatewayForward=None)), 1):
        mistake()
        wait_for(lambda: daemon.output.count("reload failed") == count, "the reload")
        assert daemon.send().startswith("250")
