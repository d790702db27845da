"""`wcsap digest`: who is told of what, and that it happens once."""

import subprocess
import threading

import pytest
from harness.digest import URL, Letter
from harness.gateway import sink  # noqa: F401
from harness.network import free_port
from harness.site import WCSAP, recipe
from harness.web import BOB, CAROL, MARKUP, Visitor, Web, spool

DAVE = "dave@example.org"  # He has no account.
DAY = 86400
NOTHING = "nothing new is held\n"


@pytest.fixture(autouse=True)
def web(site, sink):
    """Its settings and accounts. The command needs no running daemon."""
    sink.mailboxes |= {BOB, CAROL, DAVE}
    return Web(site, Digest=True, WebURL=URL, GatewayForward=f"127.0.0.1:{sink.port}")


def told(sink):
    """Who has got which subjects since the last time."""
    letters = [(delivery.recipients, Letter.of(delivery)) for delivery in sink.deliveries]
    sink.deliveries.clear()
    assert all(recipients == [letter.to] for recipients, letter in letters)
    return [(letter.to, letter.subjects) for _, letter in letters]


def start(site):
    return subprocess.Popen([WCSAP, "digest", "--config", site.config], stdout=subprocess.PIPE, text=True)


def test_each_recipient_is_told_once_of_what_is_new_and_else_of_nothing(site, sink):
    assert site.tool("digest").stdout == NOTHING and sink.sessions == []
    spool(site, subject="Both", to=(BOB, "Dave@Example.org"), age=60)
    junk = spool(site, subject="Junk", to=(CAROL,))
    own = spool(site, subject="Bob's")
    site.tool("quarantine", "junk", junk)
    assert site.tool("digest", "--dry-run").stdout == f"{BOB}: 2 messages, due\n{DAVE}: 1 message, due\n"
    done = site.tool("digest")
    assert (done.status, done.stdout, done.stderr) == (0, f"{BOB}: 2 messages, sent\n{DAVE}: 1 message, sent\n", "")
    assert "dave" not in Letter.of(sink.deliveries[0]).text.lower() and "bob" not in Letter.of(sink.deliveries[1]).text
    assert told(sink) == [(BOB, ["Bob's", "Both"]), (DAVE, ["Both"])]

    site.tool("quarantine", "junk", own)
    assert site.tool("digest").stdout == NOTHING
    site.tool("quarantine", "recover", own)
    (site.folder / "data/quarantine/index.sqlite").unlink()
    spool(site, subject="Begun before the last run, and stored after it", age=600)
    assert site.tool("digest").status == 0 and told(sink) == [(BOB, ["Begun before the last run, and stored after it"])]


def test_the_first_run_looks_two_weeks_back_and_again_repeats_all_for_one_address(site, sink):
    spool(site, subject="Old", to=(BOB, CAROL), age=15 * DAY)
    spool(site, subject="Recent", age=13 * DAY)
    assert site.tool("digest").status == 0 and told(sink) == [(BOB, ["Recent"])]
    assert site.tool("digest", "again", "Bob@example.org").status == 0 and told(sink) == [(BOB, ["Recent", "Old"])]
    assert site.tool("digest").stdout == NOTHING


def test_extensions_and_aliases_share_one_digest_and_strangers_get_none(site, sink):
    for name in (BOB, CAROL):
        assert site.tool("user", "alias", name, "sales@example.org").status == 0
    spool(site, subject="Shop", to=("bob+shop@example.org", BOB, "dave+a@example.org", "dave+b@example.org"), age=60)
    spool(site, subject="Sales", to=("sales+eu@example.org",))
    spool(site, subject="Outgoing", to=("ann@example.net", "gone@example.org", "postmaster"))
    assert site.tool("digest").status == 0
    assert "To: bob+shop@example.org, bob@example.org\n" in Letter.of(sink.deliveries[0]).text
    assert told(sink) == [(BOB, ["Sales", "Shop"]), (CAROL, ["Sales"]), (DAVE, ["Shop"])] and sink.verbs.count("RCPT") == 3

    spool(site, subject="Before the alias", to=(DAVE,))
    site.tool("digest")
    site.tool("user", "alias", CAROL, DAVE)
    assert site.tool("digest").stdout == NOTHING


def test_much_news_is_split_and_none_is_left_out(site, sink):
    for number in range(80):
        spool(site, subject=f"Number {number}")
    assert site.tool("digest").status == 0
    first, second = map(Letter.of, sink.deliveries)
    assert second.message["Subject"] == "5 messages were held for you (part 2 of 2)" and len(first.html) < 100_000
    assert sorted(first.subjects + second.subjects) == sorted(f"Number {number}" for number in range(80))


@pytest.mark.parametrize("step, reply, status", [
    ("GREETING", "421 4.3.2 Not now", 2), ("RCPT", "450 4.2.0 Later", 2), ("RCPT", "554 5.7.1 Relay denied", 1),
    ("end", "451 4.3.0 Disk full", 2), ("end", "421 4.3.2 Shutting down", 2), ("end", "554 5.7.1 Spam", 1)])
def test_a_digest_that_the_server_has_not_taken_goes_with_the_next_run(site, sink, step, reply, status):
    spool(site)
    if step == "end":
        sink.verdict = reply
    sink.replies[step] = reply
    done = site.tool("digest")
    assert done.status == status and BOB in done.stderr and reply in done.stderr and told(sink) == []
    sink.verdict, sink.replies[step] = "250 Ok", None
    assert site.tool("digest").status == 0 and told(sink) == [(BOB, ["Hello"])]


def test_one_refused_recipient_or_unreadable_file_does_not_hold_up_the_others(site, sink):
    spool(site, to=("abel@example.org", BOB))
    site.write("data/quarantine/spool/00000000000000ff", "rubbish")
    done = site.tool("digest")
    assert done.status == 1 and "User unknown" in done.stderr and "00000000000000ff" in done.stderr
    assert told(sink) == [(BOB, ["Hello"])]


def test_a_silent_server_is_not_tried_for_every_recipient(site, sink):
    spool(site, to=[f"user{number}@example.org" for number in range(10)])
    sink.replies["GREETING"] = "421 Busy"
    done = site.tool("digest")
    assert done.status == 2 and len(done.stderr.splitlines()) == 10 and len(sink.sessions) == 3


@pytest.mark.parametrize("taken", [False, True])
def test_a_run_that_is_killed_repeats_nothing_and_drops_nothing_in_silence(site, sink, taken):
    spool(site, to=(BOB, CAROL, DAVE))
    reached = threading.Event()

    def stall_at_carol(session, command):
        if f"RCPT TO:<{CAROL}>" not in session.commands:
            return sink.receive(session, command)
        if taken:
            sink.receive(session, command)
        reached.set()
        return sink.stall()

    sink.replies["DATA"] = stall_at_carol
    with start(site) as run:
        assert reached.wait(60)
        run.kill()
    sink.replies["DATA"] = sink.receive
    with open(site.folder / "data/digests/sent-v1.log", "a") as ledger:
        ledger.write("not-tak")  # As a power cut may leave it.
    done = site.tool("digest")
    assert told(sink) == [(BOB, ["Hello"]), (CAROL, ["Hello"]), (DAVE, ["Hello"])]
    assert (done.status, f"{CAROL}: the digest may not have arrived" in done.stderr) == (int(taken), taken)
    done = site.tool("digest")
    assert (done.status, done.stdout) == (0, NOTHING)


def test_a_digest_whose_reply_is_lost_is_reported_and_not_repeated(site, sink):
    def hang_up(session, command):
        sink.receive(session, command)
        raise ConnectionError

    spool(site)
    sink.replies["DATA"] = hang_up
    done = site.tool("digest")
    assert done.status == 1 and "may not have arrived" in done.stderr
    assert site.tool("digest").stdout == NOTHING and len(sink.deliveries) == 1


def test_runs_at_the_same_time_send_each_digest_once(site, sink):
    spool(site, to=(BOB, CAROL, DAVE))
    runs = [start(site) for _ in range(4)]
    assert sorted(run.communicate(timeout=120)[0] == NOTHING for run in runs) == [False, True, True, True]
    assert [to for to, _ in told(sink)] == [BOB, CAROL, DAVE]


def test_the_record_forgets_deleted_mail_and_damage_to_a_file_stops_the_run(site, sink):
    gone, kept = spool(site), spool(site)
    site.tool("digest")
    assert site.tool("quarantine", "release", gone).status == 0 and site.tool("digest").stdout == NOTHING
    ledger = (site.folder / "data/digests/sent-v1.log").read_text()
    assert kept in ledger and gone not in ledger
    spool(site)
    sink.deliveries.clear()
    for name in ("digests/sent-v1.log", "digest-key-v1.txt", "digest-off-v1.txt", "aliases-v1.txt"):
        path = site.folder / "data" / name
        good = path.read_text() if path.exists() else ""
        path.write_text("wcsap-later/2\n")
        done = site.tool("digest")
        assert done.status == 78 and f"{name}:1: " in done.stderr and path.read_text() == "wcsap-later/2\n"
        path.write_text(good)
    assert sink.deliveries == []


def test_the_postmaster_turns_an_address_off_and_on_and_nothing_is_skipped(site, sink, web):
    spool(site, to=("dave+x@example.org",))
    assert site.tool("digest", "off", "Dave@example.org").status == 0
    assert site.tool("digest", "list-off").stdout == f"{DAVE}\n"
    assert site.tool("digest").stdout == f"{DAVE}: 1 message, turned off\n" and sink.sessions == []
    assert site.tool("digest", "on", DAVE).status == 0
    assert site.tool("digest").status == 0 and told(sink) == [(DAVE, ["Hello"])]
    assert web.audit == [f"root command digest.off {DAVE}", f"root command digest.on {DAVE}"]
    for words, cause in [(["of", DAVE], "did you mean"), (["off"], "one address"), (["off", "dave"], "not a mail address"),
                         (["off", "bob+x@example.org"], f"goes to {BOB}"), (["again", "ann@example.net"], "RecipientList"),
                         (["off", DAVE, "--dry-run"], "--dry-run")]:
        done = site.tool("digest", *words)
        assert done.status == 64 and cause in done.stderr, words


def test_a_strangers_text_stays_text(site, sink):
    forged = f"Hi\r\n.\r\nBcc: eve@example.com\u2028\u202e2. Open\n{URL}/held?t=1 WWW.example.com"
    spool(site, subject=forged, reason=forged, age=60)
    spool(site, subject=MARKUP, sender='"<x-evil>"@example.net', reason=MARKUP, to=('"bob+<x-evil>"@example.org',), age=30)
    spool(site, subject="Grüße 日本語 " + "é" * 180, sender="jörg@example.net")
    assert site.tool("digest").status == 0
    (letter,) = map(Letter.of, sink.deliveries)
    assert letter.raw.isascii() and max(map(len, letter.raw.split(b"\r\n\r\n", 1)[1].split(b"\r\n"))) <= 76
    assert not [defect for part in letter.message.walk() for defect in part.defects] and letter.message["Bcc"] is None
    assert letter.subjects[0].startswith("Grüße 日本語 éé") and letter.subjects[0].endswith("é…")
    assert letter.subjects[1:] == [MARKUP, "Hi . Bcc: eve@example.com \ufffd2. Open http[:]//127.0.0.1:8025/held?t=1 WWW[.]example.com"]
    assert "From: jörg@example.net\n" in letter.text and 'To: "bob+<x-evil>"@example.org\n' in letter.text
    assert "<x-evil" not in letter.html and letter.html.count("<a ") == letter.html.count("://") == letter.text.count("://") == 4
    assert letter.message["Auto-Submitted"] == "auto-generated"
    assert letter.message["List-Unsubscribe"] == f"<{URL}{letter.off_link}>"


@pytest.mark.parametrize("change, cause", [
    ({"WebURL": None}, "Digest needs WebURL"), ({"WebListen": None}, "Digest needs WebListen"),
    ({"GatewayForward": None}, "WebMailServer, or GatewayForward"), ({"RecipientList": None}, "Digest needs RecipientList"),
    ({"Digest": "daily"}, "Digest"), ({"WebURL": "held.example.org"}, "expected a scheme"),
    ({"GatewayListen": "0.0.0.0:2525", "WebMailServer": "127.0.0.1:2525"}, "the gateway's own address")])
def test_bad_settings_are_named_by_check_config_and_by_the_command(site, change, cause):
    assert site.tool("check-config").status == 0
    site.set(**change)
    for command in ("check-config", "digest"):
        done = site.tool(command)
        assert done.status == 78 and cause in done.stderr and "wcsap.ini:" in done.stderr, command


def test_what_root_has_sent_can_be_used_by_the_daemons_user(running, site, sink, web):
    spool(site)
    site.set(RunAsUser="nobody")
    subprocess.run(["chown", "-R", "nobody", site.folder / "data", site.folder / "state"], check=True)
    assert site.tool("digest").status == 0
    running(web)
    assert "Release" in Visitor().get(Letter.of(sink.deliveries[0]).links[0]).text


def test_a_slip_in_them_does_not_stop_the_daemon(running, site, web):
    site.set(WebURL=None)
    assert "Digest needs WebURL" in running(web).output


def test_without_the_setting_the_timer_sends_nothing_and_does_not_fail(site, sink):
    spool(site)
    site.set(Digest=None)
    done = site.tool("digest")
    assert done.status == 0 and "Digest True" in done.stdout and sink.sessions == []
    assert site.tool("digest", "--dry-run").stdout == f"{BOB}: 1 message, due\n"


def test_the_settings_of_the_guide_are_enough(site):
    site.set(Digest=None, WebURL=None, WebListen=None, GatewayListen=f"127.0.0.1:{free_port()}")
    site.write("wcsap.ini", site.config.read_text() + recipe("digest.md", "WebListen"))
    assert site.tool("check-config").status == 0 and site.tool("digest").stdout == NOTHING


def test_a_digest_follows_its_recipients_route(site, sink):
    site.set(GatewayForward=None, GatewayRoute=f"example.org 127.0.0.1:{free_port()} 127.0.0.1:{sink.port}")
    spool(site, subject="Routed")
    assert site.tool("digest").status == 0 and told(sink) == [(BOB, ["Routed"])]
