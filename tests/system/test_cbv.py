"""What a callback concludes from DNS and from the server's replies."""

import select
import time

import pytest
from harness.network import SILENT_ADDRESS
from harness.site import NO_DECISION
from harness.smtp import MailServer

NOBODY = "nobody@example.net"


@pytest.fixture(autouse=True)
def cbv_alone(site):
    site.set(CheckingOrder="CBV")


def test_the_whole_dialogue_for_a_true_sender(site, mx):
    assert site.reply() == NO_DECISION
    assert mx.commands[:3] == ["EHLO mx.example.org", "MAIL FROM:<>", "RCPT TO:<ann@example.net>"]
    mx.wait_for_quit()
    assert mx.commands[3].endswith(".example>") and mx.verbs[3:] == ["RCPT", "QUIT"]


@pytest.mark.parametrize("reply", ["550 5.1.1 User unknown", "550 no such user"])
def test_a_refused_mailbox_rejects(site, mx, reply):
    mx.replies["RCPT"] = reply
    assert site.reply() == f"550 5.1.7 Rejected by WCSAP CBV: mx.example.net does not take mail for ann@example.net: {reply}"
    assert site.set(rescode_rcpt=450).reply().startswith("450 4.1.7 ")


@pytest.mark.parametrize("verb, reply, setting", [
    ("GREETING", "554 5.7.1 No service", "rescode_welcome"),
    ("EHLO", "550 5.7.1 Go away", "rescode_helo"),
    ("MAIL", "550 5.7.1 Go away", "rescode_from"),
    ("RCPT", "550 5.7.1 blocked using bl.example", "rescode_rcpt_fail"),
    ("RCPT", "550 5.7.25 Reverse DNS validation failed", "rescode_rcpt_fail"),
    ("RCPT", "554 Your IP is listed", "rescode_rcpt_fail"),
    ("RCPT", "552 5.2.2 mailbox full", "rescode_rcpt_fail"),
    ("RCPT", "451 4.7.1 greylisted", "rescode_rcpt_fail"),
    ("GREETING", "421 Busy", "rescode_welcome"),
    ("GREETING", "SSH-2.0-OpenSSH", "rescode_welcome"),
])
def test_other_refusals_are_no_proof(site, mx, verb, reply, setting):
    mx.replies = {verb: reply, "HELO": reply}
    assert site.reply() == NO_DECISION
    assert site.set(**{setting: 452}).reply().startswith("452 ")
    assert site.set(**{setting: 554}).reply().startswith("554 " if reply.startswith("5") else "451 ")


@pytest.mark.parametrize("verb, refusal, hangs_up", [("MAIL", "550 5.7.1 No null senders", False), ("MAIL", "553 No", True),
                                                    ("RCPT", "550 5.1.1 Bounce without a valid BATV tag", False)])
@pytest.mark.parametrize("sender, status", [("ann@example.net", 0), (NOBODY, 1)])
def test_a_refused_null_sender_is_tried_once_more_as_postmaster(site, mx, verb, refusal, hangs_up, sender, status):
    def refuse_bounces(session, _):
        if session.sender:
            return None
        session.send(refusal)
        if hangs_up:
            raise ConnectionError
        return ""

    mx.replies[verb] = refuse_bounces
    assert site.set(**{"rescode_from": 450, "rescode_rcpt_fail": 450}).check(FROM=sender).status == status
    assert [command for command in mx.commands if command.startswith("MAIL")] == ["MAIL FROM:<>", "MAIL FROM:<postmaster@mx.example.org>"]


def test_nothing_is_sent_before_the_greetings_last_line(site, mx):
    def pause(session, _):
        session.send("220-one moment")
        return "554 You spoke too early" if select.select([session.connection], [], [], 0.3)[0] else "220 ready"

    mx.replies["GREETING"] = pause
    assert site.finding("CBV") == "verified"


@pytest.mark.parametrize("settings", [{}, {"UseSTARTTLS": False}, {"UseEhlo": False}])
def test_starttls_where_it_is_demanded(site, mx, settings):
    mx.extensions.append("STARTTLS")
    mx.replies["MAIL"] = lambda session, _: None if session.secure else "530 5.7.0 Must issue a STARTTLS command first"
    assert site.set(**settings).check(FROM=NOBODY).status == 1
    assert mx.verbs[mx.verbs.index("STARTTLS") + 1] == "EHLO" and mx.verbs.count("MAIL") == (2 if settings else 1)


def test_bytes_sent_before_the_handshake_are_dropped(site, mx):
    def inject(session, _):
        session.send("220 Go ahead\n250 mx\n250 Ok\n550 5.1.1 User unknown")
        session.start_tls()
        return ""

    mx.extensions.append("STARTTLS")
    mx.replies["STARTTLS"] = inject
    assert site.finding("CBV") == "verified" and len(mx.sessions) == 1


def test_a_failed_handshake_reconnects_in_plain_text(site, mx):
    mx.extensions.append("STARTTLS")
    mx.replies["STARTTLS"] = mx.break_handshake
    assert site.check(FROM=NOBODY).status == 1
    assert len(mx.sessions) == 2 and "STARTTLS" not in mx.sessions[1].commands


def test_addresses_on_the_wire(site, dns, mx):
    site.set(OpenRelayCheck=False)
    dns.add("xn--bcher-kva.example", MX="10 mx.example.net")
    for sender in '"first last"@example.net', '"@"@example.net', '"ann"@bücher.example.', "%IP%@example.net":
        site.check(FROM=sender)
    assert [command[8:] for command in mx.commands if command.startswith("RCPT")] == [
        '<"first last"@example.net>', '<"@"@example.net>', "<ann@xn--bcher-kva.example>", "<%IP%@example.net>"]


def test_smtputf8(site, mx):
    assert site.reply(FROM="jörg@example.net") == NO_DECISION and "MAIL" not in mx.verbs
    mx.extensions.append("SMTPUTF8")
    assert site.check(FROM="jürg@example.net").status == 1
    assert {"MAIL FROM:<> SMTPUTF8", "RCPT TO:<jürg@example.net>"} <= set(mx.commands)


def test_dialogue_settings(site, mx):
    site.set(UseEhlo=False, UseNoop=True, UseVRFY=True, UseRSET=False, SapHost="probe.[serverdomain]",
             SapMailFrom="verify@[serverdomain]", OpenRelayCheck=False).check()
    mx.wait_for_quit()
    assert mx.commands == ["HELO probe.mx.example.org", "NOOP", "VRFY ann@example.net", "MAIL FROM:<verify@mx.example.org>",
                           "RCPT TO:<ann@example.net>", "QUIT"]
    mx.replies["VRFY"] = "250 <cy@example.net>"
    assert site.finding("CBV", FROM="cy@example.net") == "verified"
    mx.wait_for_quit()
    assert mx.verbs[-2:] == ["VRFY", "QUIT"]


def test_helo_follows_a_refused_ehlo_and_the_port_is_settable(site, dns, mx, running):
    old = running(MailServer(mx.address, 2525))
    old.replies["EHLO"] = "500 What?"
    assert site.set(CBVPort=2525).check(FROM=NOBODY, LDN=None).status == 1
    assert old.commands[:2] == ["EHLO mx.example.org", "HELO mx.example.org"] and mx.sessions == []


def test_open_relay(site, mx):
    mx.replies["RCPT"] = "250 Ok"
    assert site.reply() == "550 5.7.1 Rejected by WCSAP CBV: mx.example.net, a mail server of example.net, is an open relay"
    assert site.set(rescode_relay=451).check().status == 2
    assert site.set(RejectOpenRelay=False).reply() == NO_DECISION
    assert site.set(RejectOpenRelay=True, OpenRelayCheck=False).reply() == NO_DECISION


def test_a_catch_all_is_no_open_relay(site, mx):
    mx.replies["RCPT"] = lambda _, command: "250 Ok" if command.endswith("@example.net>") else "554 5.7.1 Relay access denied"
    assert site.reply() == NO_DECISION
    assert "takes any address" in site.set(OpenRelayAddress="[random]@[senderdomain]").reply(FROM=NOBODY)


@pytest.mark.parametrize("records, settings, reply", [
    (None, {}, "550 5.1.8 "),
    (None, {"rescode_nodomain": 450}, "450 4.1.8 "),
    (None, {"NoDomainReject": False}, NO_DECISION),
    ({"TXT": "x"}, {}, "550 5.1.8 "),
    ({"MX": "0 .", "A": "198.51.100.25"}, {}, "550 5.7.27 "),
    ({"MX": "0 ."}, {"rescode_nomx": 250}, NO_DECISION),
    ({"A": "198.51.100.25"}, {"NoMXReject": True}, "550 5.1.8 "),
    ({"A": "198.51.100.25"}, {"NoMxTryDomain": False}, NO_DECISION),
    ({"MX": "10 missing.example"}, {}, "450 4.4.1 Deferred by WCSAP CBV: no mail server of x.example answers"),
    ({"A": "198.51.100.99"}, {"rescode_connect": 250}, NO_DECISION),
    ({"A": "198.51.100.99"}, {"rescode_connect": 550}, "451 4.4.1 "),
])
def test_domains_that_get_no_dialogue(site, dns, mx, records, settings, reply):
    if records:
        dns.add("x.example", **records)
    assert site.set(**settings).reply(FROM="ann@x.example").startswith(reply) and mx.sessions == []


def test_implicit_mx_literals_and_ipv6(site, dns, running):
    running(MailServer("2001:db8::25"))
    dns.add("x.example", AAAA="2001:db8::25")
    assert site.finding("CBV", FROM="a@x.example") == site.finding("CBV", FROM="a@[ipv6:2001:db8::25]") == "nomailbox"


@pytest.mark.parametrize("kind, records", [("MX", {"A": "198.51.100.25"}), ("A", {"TXT": "x"})])
def test_a_dns_failure_defers_and_never_falls_back(site, dns, mx, kind, records):
    dns.add("x.example", **records)
    dns.fail("x.example", kind=kind)
    assert site.reply(FROM="ann@x.example").startswith("451 4.4.3 ") and mx.sessions == []


def test_hosts_are_tried_in_order_until_one_answers(site, dns, running):
    site.set(CBVCacheBad=0, CBVCacheUnknown=0, SocketWaitTime=2)
    dns.add("x.example", MX=["100 c.x.example", "9 a.x.example", "20 b.x.example", "200 d.x.example"])
    dns.add("a.x.example", A=SILENT_ADDRESS)
    busy, last, spare = (running(MailServer(f"198.51.100.{i}")) for i in (2, 3, 4))
    for name, server in zip("bcd", (busy, last, spare)):
        dns.add(f"{name}.x.example", A=server.address)
    busy.replies["GREETING"] = "421 Busy"
    assert "c.x.example does not take mail" in site.reply(FROM="a@x.example") and spare.sessions == []
    dns.remove("a.x.example")
    site.set(StateDir="other")
    assert site.set(MaximumMXHost=2).finding("CBV", FROM="a@x.example") == "welcome"
    assert site.set(UseMXMultiHost=False).finding("CBV", FROM="a@x.example") == "connect"
    assert (len(busy.sessions), len(last.sessions)) == (2, 1)


def test_a_host_that_we_have_no_route_to_is_not_the_senders_fault(site, dns):
    dns.add("x.example", A="203.0.113.7")
    dns.add("down.example", A="198.51.100.99")
    dns.add("y.example", MX=["1 x.example", "2 down.example"])
    assert site.reply(FROM="a@x.example") == site.reply(FROM="a@y.example") == NO_DECISION


def test_a_late_reply_is_never_matched_to_the_next_command(site, mx):
    mx.replies["MAIL"] = lambda *_: time.sleep(3) or "550 5.1.1 User unknown"
    assert site.set(SocketWaitTime=1).finding("CBV") == "from" and mx.verbs == ["EHLO", "MAIL"]


def test_an_extra_reply_is_never_matched_to_the_next_command(site, mx):
    mx.replies["MAIL"] = "250 Ok\n550 5.1.1 User unknown"
    assert site.reply() == NO_DECISION


@pytest.mark.parametrize("chunk, pause", [(b"", 0.05), (b"5", 0.05), (b"550-no such user\r\n", 0.05), (b"550-x\r\n" * 999, 0), (b"5" * 9999, 0)],
                         ids=["stall", "drip", "drip lines", "flood lines", "flood"])
def test_no_server_holds_a_call_past_its_deadline(site, mx, chunk, pause):
    def endless(session, _):
        while not mx.closing.wait(pause):
            session.connection.sendall(chunk)

    mx.replies["RCPT"] = endless
    assert site.set(TotalWaitTime=2, SocketWaitTime="1h").finding("CBV") == "rcpt_fail"


def test_a_failure_to_look_up_the_mx_host_is_not_remembered(site, dns, mx):
    dns.fail("mx.example.net")
    assert site.reply().startswith("451 4.4.3 ")
    dns.heal()
    assert site.finding("CBV") == "verified"


@pytest.mark.parametrize("first, second, sender, expected", [
    ({"RCPT": "451 4.7.1 greylisted"}, {}, NOBODY, "250 rcpt_fail"), ({"RCPT": "451 4.7.1 greylisted"}, {}, "ann@example.net", "250 verified"),
    ({"GREETING": "554 No"}, {"GREETING": "421 Busy"}, NOBODY, "451 welcome"), ({"GREETING": "554 No"}, {"GREETING": "554 No"}, NOBODY, "550 welcome")])
def test_a_hosts_try_later_is_not_overruled_by_another(site, dns, mx, running, first, second, sender, expected):
    backup = running(MailServer("198.51.100.26"))
    dns.add("example.net", MX="20 backup.example.net")
    dns.add("backup.example.net", A=backup.address)
    mx.replies, backup.replies = first, second
    document = site.set(rescode_welcome=550).check(FROM=sender, JSON=1).json
    assert f"{document['code']} {document['tests'][0]['result']}" == expected and len(backup.sessions) == 1


def test_saphost_goes_on_the_wire_as_a_valid_name(site, mx):
    site.set(SapHost="mx.Bücher.example.").check()
    assert mx.commands[0] == "EHLO mx.xn--bcher-kva.example"


@pytest.mark.parametrize("record, failing", [("v=spf1 ptr ~all", "PTR"), ("v=spf1 +all", "TXT")])
def test_no_rejection_where_spf_might_have_accepted(site, dns, mx, record, failing):
    dns.add("example.net", TXT=record)
    dns.fail("", kind=failing)
    site.set(CheckingOrder="SPF CBV", rescode_spf_temperror=250)
    assert site.reply(FROM=NOBODY).startswith("451 4.1.7 ")
    assert site.set(**{"Accept-SPF-Pass": False}).reply(FROM=NOBODY).startswith("550 5.1.7 ")
    assert site.set(SPFPassScore=-3).reply(FROM=NOBODY).startswith("451 4.1.7 ")
