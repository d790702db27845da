"""A callback waits for nothing that it does not need. These tests count flights of packets, never time."""

import select
import threading

import pytest
from harness.network import SILENT_ADDRESS
from harness.site import NO_DECISION, SOURCE
from harness.smtp import MailServer

ANN, NOBODY = "ann@example.net", "nobody@example.net"


@pytest.fixture(autouse=True)
def cbv_alone(site):
    site.set(CheckingOrder="CBV")


def answer_as_group(*replies):
    """A reply function for MAIL that says nothing until it has a command for each reply."""
    def answer(session, _):
        session.commands += [session.read() for _ in replies[1:]]
        return "\n".join(replies)
    return answer


def replays_unchanged(site):
    replay = site.tool("replay", "--json").json
    # A machine that stalls at a time limit leaves that call too close to call.
    lacks = [group["lack"] for group in replay["undetermined_groups"] if "close to the time limit" not in group["lack"]]
    return replay["calls"] > 0 and replay["changed"] == 0 and lacks == []


@pytest.mark.parametrize("tls", [[], ["STARTTLS"]])
@pytest.mark.parametrize("sender, reply, result", [(ANN, "250 Ok", "verified"), (NOBODY, "550 5.1.1 User unknown", "nomailbox")])
def test_one_group_and_a_goodbye_that_is_not_waited_for(site, mx, tls, sender, reply, result):
    def withhold_reply(session, _):
        session.commands.append(session.read())
        mx.stall()

    mx.extensions += ["PIPELINING", *tls]
    mx.replies = {"MAIL": answer_as_group("250 Ok", reply, "454 4.7.1 Relay access denied"), "RSET": withhold_reply}
    assert site.finding("CBV", FROM=sender) == result
    mx.wait_for_quit()
    assert mx.verbs[-5:] == ["MAIL", "RCPT", "RCPT", "RSET", "QUIT"] and mx.commands[-4] == f"RCPT TO:<{sender}>"
    assert "smtp RSET ok\n" in site.log and "smtp QUIT ok\n" in site.log

    mx.replies["MAIL"] = answer_as_group("250 Ok", "250 Ok")
    assert site.finding("CBV", FROM="cy@example.net") == "verified"
    mx.wait_for_quit()
    assert mx.verbs[-4:] == ["MAIL", "RCPT", "RSET", "QUIT"], "the relay answer is cached, after a forged sender too"
    assert replays_unchanged(site)


@pytest.mark.parametrize("offers", [[], ["PIPELINING", "STARTTLS"]], ids=["never offered", "offered only before TLS"])
def test_no_pipelining_where_it_is_not_offered(site, mx, offers):
    early = []

    def watch(session, command):
        if select.select([session.connection], [], [], 0.05)[0] or (session.secure and session.connection.pending()):
            early.append(command)

    mx.extensions = offers
    mx.replies = dict.fromkeys(["GREETING", "MAIL", "RCPT", "RSET"], watch)
    mx.replies |= {"EHLO": lambda session, _: "250 mx" if session.secure else None, "QUIT": mx.stall}
    assert site.finding("CBV") == "verified"
    mx.wait_for_quit()
    assert early == [] and mx.verbs[-4:] == ["MAIL", "RCPT", "RCPT", "QUIT"] and "smtp QUIT ok\n" in site.log


@pytest.mark.parametrize("sender, replies, result", [
    (ANN, ["250 Ok", "250 Ok", "250 Ok"], "relay"),
    (ANN, ["250 Ok", "250 Ok", "421 Too many errors"], "verified"),
    (ANN, ["451 Later", "550 5.1.1 User unknown", "250 Ok"], "from"),
    (NOBODY, ["250 Ok", "550 5.1.1 User unknown", "554 No relay\n421 Too many errors"], "nomailbox"),
    (NOBODY, ["250 Ok", "550 5.1.1 User unknown\n554 No relay", "250 Ok"], "rcpt_fail"),
    (ANN, ["250 Ok\n250 Ok", "250 Ok", "554 No relay"], "verified"),
])
def test_each_reply_of_a_group_counts_for_its_own_command(site, mx, sender, replies, result):
    mx.extensions.append("PIPELINING")
    mx.replies["MAIL"] = answer_as_group(*replies)
    assert site.finding("CBV", FROM=sender) == result and replays_unchanged(site)


def test_a_forged_sender_does_not_wait_for_the_relay_probe(site, mx):
    mx.extensions.append("PIPELINING")
    mx.replies["RCPT"] = lambda _, command: None if NOBODY in command else ""
    mx.replies |= {"RSET": "", "QUIT": ""}
    assert site.set(SocketWaitTime="1h", TotalWaitTime=600).finding("CBV", FROM=NOBODY) == "nomailbox"
    mx.wait_for_quit()
    assert replays_unchanged(site)


@pytest.mark.parametrize("verb, hangs_up", [("MAIL", False), ("MAIL", True), ("RCPT", False)])
@pytest.mark.parametrize("sender, result", [(ANN, "verified"), (NOBODY, "nomailbox")])
def test_a_second_group_follows_a_refused_null_sender(site, mx, verb, hangs_up, sender, result):
    def refuse_bounces(session, _):
        if not session.sender and hangs_up:
            answer_as_group("", "", "")(session, _)
            session.send("550 5.7.1 No bounces")
            raise ConnectionError
        return None if session.sender else "550 5.7.1 No bounces"

    mx.extensions.append("PIPELINING")
    mx.replies[verb] = refuse_bounces
    assert site.finding("CBV", FROM=sender) == result and mx.verbs.count("MAIL") == 2 and replays_unchanged(site)


@pytest.mark.parametrize("domain, host", [("example.net", "mx.example.net"), ("mx.example.net", "mx.example.net")], ids=["MX", "no MX"])
def test_the_mail_host_is_looked_up_while_spf_waits_and_a_warm_call_asks_nothing(site, dns, mx, domain, host):
    asked = threading.Event()

    def hold_spf(reply):
        if (str(reply.q.qname), reply.q.qtype) == (host + ".", 1):
            asked.set()
        if str(reply.q.qname) == "_spf.example.com." and not asked.wait(10):
            return []
        return [reply.pack()]

    dns.add(domain, TXT="v=spf1 include:_spf.example.com ?all")
    dns.add("_spf.example.com", TXT="v=spf1 -all")
    dns.tamper_udp = hold_spf
    mx.mailboxes.add(f"ann@{domain}")
    site.set(CheckingOrder="FLT RBL SPF CBV", CheckRBLSite="bl.example", DNSTimeout="10s", SlowRBLSiteLimit="10s")
    assert site.finding("CBV", FROM=f"ann@{domain}") == "verified"
    questions = len(dns.questions)
    assert site.finding("CBV", FROM=f"ann@{domain}") == "verified" and len(dns.questions) == questions


@pytest.mark.parametrize("records, live", [
    ({"A": SILENT_ADDRESS, "AAAA": "2001:db8::25"}, "2001:db8::25"),
    ({"A": "198.51.100.30", "AAAA": "2001:db8::25"}, "2001:db8::25"),
    ({"A": ["198.51.100.30", "198.51.100.31"], "AAAA": "2001:db8::99"}, "198.51.100.31"),
], ids=["packets vanish", "no greeting", "the other family refuses"])
def test_a_silent_address_is_overtaken(site, dns, running, records, live):
    mute, server = running(MailServer("198.51.100.30")), running(MailServer(live))
    mute.replies["GREETING"] = mute.stall
    dns.add("x.example", **records)
    assert site.set(SocketWaitTime="1h", TotalWaitTime=600).finding("CBV", FROM="a@x.example") == "nomailbox"
    assert len(server.sessions) == 1 and mute.commands == [] and ":25 overtaken" in site.log and replays_unchanged(site)


def test_a_host_that_answers_gets_one_connection(site, dns, mx, running):
    six = running(MailServer("2001:db8::25"))
    dns.add("mx.example.net", AAAA=six.address)
    assert site.finding("CBV") == "verified" and six.sessions == [] and "budget:address:2001" not in site.log


def test_a_rival_needs_budget_too(site, dns, running):
    six = running(MailServer("2001:db8::25"))
    dns.add("x.example", A=SILENT_ADDRESS, AAAA=six.address)
    assert site.set(CBVHostBudget=1, SocketWaitTime=1).reply(FROM="a@x.example") == NO_DECISION
    assert six.sessions == [] and "CBVHostBudget" in site.log and replays_unchanged(site)


def test_a_host_is_unreachable_when_the_whole_race_is_lost(site, dns):
    dns.add("x.example", A=SILENT_ADDRESS, AAAA="2001:db8::99")
    assert site.set(SocketWaitTime=1).reply(FROM="a@x.example").startswith("450 4.4.1 ") and replays_unchanged(site)
    assert site.tool("replay", "--json", "--set", "SocketWaitTime=9").json["undetermined"] == 1


def test_callbacks_logged_by_release_1_replay(site):
    """Its 22 calls: with and without PIPELINING and TLS, cached, retried, silent, and two refusals that it misread."""
    replay = site.set(SocketWaitTime=2, TotalWaitTime=6).tool("replay", SOURCE / "tests/released/callbacks.log").stdout
    assert "22 calls replayed: 20 unchanged, 2 changed, 0 undetermined." in replay
    assert "FROM=ann@opensmtpd.example" in replay and "FROM=nobody@directory.example" in replay
