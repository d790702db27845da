"""Relay control, the chain, and whether a recipient exists."""

import base64

import pytest
from harness.gateway import BOB, CAROL, DAVE, Gateway, compose, gateway, sink, stuffed, tls_settings  # noqa: F401
from harness.network import wait_for
from harness.scanners import Slapd
from harness.smtp import certificate

LISTED = "192.0.2.66"


def block_list(dns):
    for name in ("2.0.0.127", "66.2.0.192"):
        dns.add(f"{name}.list.example", A="127.0.0.2")
    return {"CheckRBLSite": "list.example"}


def test_relaying_and_refused_senders_never_reach_the_server(gateway, sink, dns, site):
    dns.add("forged.example", TXT="v=spf1 -all")
    daemon = gateway(recipients="@example.org =filt\n@example.com =nak\n")
    wait_for(lambda: "QUIT" in sink.verbs, "the probe")
    for address in ("zed@example.net", "bob@sub.example.org", "zed%example.net@example.org", "example.net!zed@example.org",
                    '"zed@example.net"@example.org', f"@example.net:{BOB}", "@example.org:zed@example.net", "bob@[127.0.0.1]",
                    "postmaster@example.net", "@example.net:postmaster"):
        assert daemon.send(to=[address])[:9] in ("550 5.7.1", "501 5.1.3"), address
    for address in ("bob", "zed@example.net@example.org"):
        assert daemon.send(to=[address]).startswith("501 5.1.3"), address
    assert daemon.send(to=["bob@example.com"]).startswith("550 5.1.1")
    assert daemon.send(sender="ann@forged.example").startswith("550 5.7.23 Rejected by WCSAP SPF")
    assert len(sink.sessions) == 1
    assert "reject by RELAY" in site.tool("why", "zed@example.net").stdout


def test_each_recipient_has_its_own_policy(gateway, sink, dns):
    dns.add("example.net", TXT="v=spf1 -all")
    with gateway(recipients=f"@example.org =filt\n{CAROL} =pass\n", access=f"allow sender @example.net for {DAVE}\n").greeted() as client:
        replies = client.envelope(to=[BOB, "carol@EXAMPLE.org.", DAVE])
        assert [reply[:3] for reply in replies] == ["550", "250", "250"]
        assert client.data(stuffed(b"Subject: no From\r\n\r\n")).startswith("250")
    assert sink.recipients == [[CAROL, DAVE]]


def test_the_postmaster_is_reachable_by_the_blocked(gateway, sink, dns):
    daemon = gateway(**block_list(dns), GatewayEarlyTests="", access="block client 192.0.2.10\n")
    for client in (LISTED, "192.0.2.10"):
        assert daemon.send(client=client).startswith("550")
        assert daemon.send(client=client, to=["postmaster@example.org", "postmaster"]).startswith("250")
    daemon.site.set(GatewayFilterPostmaster=True)
    wait_for(lambda: "settings reloaded" in daemon.output, "the reload")
    assert daemon.send(client=LISTED, to=["postmaster"]).startswith("550")


def test_by_default_only_our_own_block_lists_act_early(gateway, dns):
    daemon = gateway(**block_list(dns), access="block client 192.0.2.99\nblock sender @spam.example\n")
    with daemon.connect("192.0.2.99") as client:
        assert client.greeting.startswith("554 5.7.1 Rejected by WCSAP ACCESS")
    with daemon.greeted() as client:
        assert client.say("MAIL FROM:<x@spam.example>").startswith("550 5.7.1 Rejected by WCSAP ACCESS")
    assert daemon.send(client=LISTED, to=["postmaster@example.org"]).startswith("250")


def test_block_lists_can_act_at_connect_and_mail_time(gateway, site, dns):
    daemon = gateway(**block_list(dns), GatewayEarlyTests="ACCESS RBL",
                     access="block client 192.0.2.99\nblock sender @spam.example\nblock sender <>\n")
    for address, test in (("192.0.2.99", "ACCESS"), (LISTED, "RBL")):
        with daemon.connect(address) as client:
            assert client.greeting.startswith(f"554 5.7.1 Rejected by WCSAP {test}") and client.read() == ""
    with daemon.greeted() as client:
        assert client.say("MAIL FROM:<x@spam.example>").startswith("550 5.7.1 Rejected by WCSAP ACCESS")
        assert client.send().startswith("250")
    replayed = site.tool("replay", *site.folder.glob("logs/*.log"))
    assert replayed.status == 0, replayed.stdout + replayed.stderr


def test_block_lists_can_act_after_the_message(gateway, sink, dns):
    dns.add("example.net", TXT="v=spf1 ip4:192.0.2.0/24")
    daemon = gateway(**block_list(dns), LateRBLAction="junk", recipients=f"@example.org =filt\n{CAROL} =pass\n")
    assert daemon.send(client=LISTED, to=[BOB, CAROL]).startswith("250")
    assert daemon.send().startswith("250")
    assert sink.recipients == [[CAROL], [BOB]]
    assert [row[3:5] for row in daemon.held("--junk")] == [[BOB, "RBL"]]


def test_monitor_refuses_and_holds_nothing_but_relaying(gateway, sink, site, dns):
    daemon = gateway(**block_list(dns), Monitor=True, GatewayEarlyTests="RBL", AttachmentAction="reject",
                     access="quarantine sender held@example.net\n")
    assert daemon.send(client=LISTED).startswith("250")
    assert daemon.send(sender="held@example.net").startswith("250")
    assert daemon.send(sender="a..b@example.net").startswith("250")
    assert daemon.send(compose(files=[("a.exe", b"x")])).startswith("250")
    site.set(ClamdSocket="unix:missing")
    wait_for(lambda: "settings reloaded" in daemon.output, "the reload")
    assert daemon.send().startswith("250")
    assert daemon.send(to=["zed@example.net"]).startswith("550 5.7.1 Relaying denied")
    assert len(sink.deliveries) == 5 and daemon.held() == []
    assert "withheld reject test=ATTACHMENT" in site.log and "withheld defer test=CLAMAV" in site.log


def test_mail_is_held_only_for_recipients_that_exist(gateway):
    daemon = gateway(access="quarantine sender ann@example.net\n")
    assert daemon.send(to=["nobody@example.org"]) == "550 5.1.1 User unknown"


def test_ldap_tells_who_exists_and_defers_when_it_cannot(gateway, sink, running, scratch, site):
    directory = running(Slapd(scratch / "ldap", [BOB, BOB]))
    sink.mailboxes.add("bob+news@example.org")
    daemon = gateway(LDAPServer=["ldap://127.0.0.1:1", directory.url], LDAPBase=Slapd.BASE, LDAPBindDN=Slapd.READER,
                     LDAPPassword=Slapd.PASSWORD, access="quarantine sender held@example.net\n")
    wait_for(lambda: "QUIT" in sink.verbs, "the probe")
    for address in (CAROL, "*@example.org", '"x)(mail=*"@example.org'):
        assert daemon.send(to=[address]).startswith("550 5.1.1 There is no mailbox"), address
    assert daemon.send(sender="held@example.net").startswith("250")
    assert len(sink.sessions) == 1
    assert daemon.send(to=[BOB, "bob+news@example.org", "postmaster@example.org"]).startswith("250")

    for count, fault in enumerate(({"LDAPBase": "dc=elsewhere"}, {"LDAPBase": Slapd.BASE, "LDAPPassword": "wrong"}), 1):
        site.set(**fault)
        wait_for(lambda: daemon.output.count("settings reloaded") == count, "the reload")
        assert daemon.send().startswith("451 4.4.3"), fault
    assert Slapd.PASSWORD not in site.log + daemon.output


@pytest.mark.parametrize("way, trusted, codes", [("ldaps", True, ["250", "550"]), ("starttls", True, ["250", "550"]),
                                                 ("starttls", False, ["451", "451"]), ("plain", True, ["451", "451"])])
def test_ldap_over_tls_needs_a_trusted_certificate(sink, running, scratch, site, way, trusted, codes):
    directory = running(Slapd(scratch / "ldap", [BOB], tls_only=True))
    daemon = Gateway(site, sink, LDAPServer=directory.tls_url if way == "ldaps" else directory.url, LDAPBase=Slapd.BASE,
                     LDAPStartTLS=way == "starttls", LDAPBindDN=Slapd.READER, LDAPPassword=Slapd.PASSWORD)
    if trusted:
        daemon.command[:0] = ["env", f"LDAPTLS_CACERT={certificate()[0]}"]
    running(daemon)
    assert [daemon.send(to=[address])[:3] for address in (BOB, CAROL)] == codes


def test_allow_lists_stay_at_rcpt_when_block_lists_come_late(gateway, sink, dns):
    dns.add("example.net", TXT="v=spf1 -all")
    for name in ("2.0.0.127", "66.2.0.192"):
        dns.add(f"{name}.allow.example", A="127.0.0.2")
    block_list(dns)
    daemon = gateway(CheckRBLSite=["list.example", "allow.example allow=yes"], LateRBLAction="junk")
    assert daemon.send().startswith("550 5.7.23")
    assert daemon.send(client=LISTED).startswith("250")
    assert sink.recipients == [[BOB]] and not dns.asked("list.example")


@pytest.mark.parametrize("settings, sender, state, reply", [
    ({"GatewayEarlyTests": "RBL"}, "ann@example.net", "CONNECT", "554 5.7.1 Rejected by WCSAP RBL"),
    ({}, "x@spam.example", "MAIL", "550 5.7.1 Rejected by WCSAP ACCESS")])
def test_monitor_logs_an_early_refusal_once(gateway, sink, site, dns, settings, sender, state, reply):
    site.rules("Accept\n")
    daemon = gateway(**block_list(dns), **settings, Monitor=True, access="block sender @spam.example\n")
    assert daemon.send(client=LISTED, sender=sender, to=["postmaster@example.org"]).startswith("250")
    [call] = site.tool("why", "--json", "--refused", "").json["calls"]
    assert call["withheld"] and call["request"]["STATE"] == state and call["reply"].startswith(reply)


def test_monitor_withholds_ldaps_verdict_and_asks_the_server(gateway, sink, running, scratch, site):
    directory = running(Slapd(scratch / "ldap", [CAROL]))
    daemon = gateway(Monitor=True, LDAPServer=directory.url, LDAPBase=Slapd.BASE, LDAPBindDN=Slapd.READER, LDAPPassword=Slapd.PASSWORD)
    assert daemon.send().startswith("250")
    assert daemon.send(to=["nobody@example.org"]) == "550 5.1.1 User unknown"
    site.set(LDAPPassword="wrong")
    wait_for(lambda: "settings reloaded" in daemon.output, "the reload")
    assert daemon.send().startswith("250")
    calls = site.tool("why", "--json", "--refused", BOB).json["calls"]
    assert [(call["cause"], call["withheld"]) for call in calls] == [("ldap.down", True), ("ldap.unknown", True)]


def test_a_client_that_has_logged_in_may_use_an_odd_sender(gateway, sink, site):
    with gateway(**tls_settings(), GatewayUsers=site.write("users", "scanner:{PLAIN}secret\n")).greeted() as client:
        assert client.send(sender="scanner").startswith("553 5.1.7") and client.say("RSET").startswith("250")
        client.start_tls()
        client.hello()
        assert client.say(b"AUTH PLAIN " + base64.b64encode(b"\0scanner\0secret")).startswith("235")
        for given, passed_on in [("scanner", "scanner"), ("MAILER-DAEMON", "MAILER-DAEMON"), ("a..b@example.net", "a..b@example.net"),
                                 ("a AUTH=b", '"a AUTH=b"'), ("a\\", '"a\\\\"'), ("(a@example.net", '"(a"@example.net'),
                                 ('"a> b"@host-.example', '"a> b"@host-.example')]:
            assert client.send(sender=given).startswith("250"), given
            said = [line for session in sink.sessions for line in session.commands if line.startswith("MAIL")]
            assert said[-1] == f"MAIL FROM:<{passed_on}>"
        for unquotable in ("a@example.net AUTH=b", "a\tb@example.net", '"a@b> c"'):
            assert client.say(f"MAIL FROM:<{unquotable}>").startswith("553"), unquotable


def test_malformed_mail_and_rcpt_commands_are_logged(gateway, site):
    with gateway().greeted() as client:
        for command, address, code in [("MAIL FROM:<{}> REQUIRETLS", "a@example.net", 555), ("MAIL FROM:<{}>SIZE=1", "b@example.net", 501),
                                       ("MAIL FROM: {} BODY=BINARYMIME", "c@example.net", 501), ("MAIL FROM:<{}>", "d@example.net", 250),
                                       ("RCPT TO:<{}> ORCPT=x", BOB, 501), ("RCPT TO:<{}> X=1", CAROL, 555)]:
            assert client.say(command.format(address)).startswith(str(code))
            assert [call["code"] for call in site.tool("why", "--json", address).json["calls"]] == [code] * (code != 250)
    assert site.tool("why", "--json", "d@example.net").json["matches"] == 2
