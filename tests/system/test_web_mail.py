"""Held mail and recipients' own lists on the web."""

import email
import email.policy

import pytest
from harness.postfix import Postfix
from harness.site import NO_DECISION
from harness.web import BOB, CAROL, POSTMASTER, Web, spool

BACK_END = "127.0.0.1:2525"


@pytest.fixture
def web(running, site):
    return running(Web(site, GatewayForward=BACK_END))


@pytest.fixture
def postfix(running, scratch):
    return running(Postfix(scratch / "postfix", port=2525, mailboxes=(BOB, CAROL, "abuse@example.net")))


def test_the_list_is_searched_sorted_and_paged(web):
    ids = [spool(web.site, subject=f"Offer {n * 37 % 60:02}", sender=f"s{59 - n:02}@example.net", age=6000 - 60 * n,
                 to=(f"u{n * 7 % 60:02}@example.org", BOB)) for n in range(60)]
    web.reindex()
    bob = web.visitor(BOB)
    first = bob.get("/mail")
    assert first.ids == ids[::-1][:50] and "1–50 of 60" in first.text and not first.link(rel="prev")
    second = bob.get(first.link(rel="next"))
    assert second.ids == ids[::-1][50:] and not second.link(rel="next")
    assert bob.get("/mail", page=99).ids == second.ids
    assert bob.get("/mail", sort="subject").ids == sorted(ids, key=lambda i: ids.index(i) * 37 % 60)[:50]
    by_sender = bob.get("/mail", sort="sender", dir="desc")
    assert by_sender.ids == ids[:50] and bob.get(by_sender.link(rel="next")).ids == ids[50:]
    assert bob.get("/mail", q="offer 37").ids == [ids[1]]
    assert "Nothing matches" in bob.get("/mail", q="%").text
    assert bob.get("/mail", sort="?", dir="?", page="-1", box="?").ids == ids[:50]
    by_recipient = web.visitor(POSTMASTER).get("/mail", sort="recipient").ids
    assert by_recipient == sorted(ids, key=lambda i: ids.index(i) * 7 % 60)[:50]


def test_a_recipients_action_is_theirs_alone_and_the_postmasters_is_for_all(web, postfix):
    one, two, three = (web.hold(subject=subject, to=(BOB, CAROL)) for subject in ("One", "Two", "Three"))
    bob, carol, postmaster = map(web.visitor, (BOB, CAROL, POSTMASTER))
    assert bob.post("/mail", do="junk", id=[one, two]).notice == "2 messages moved to junk."
    assert bob.get("/mail").ids == [three] and set(bob.get("/mail", box="junk").ids) == {one, two}
    assert bob.post("/mail", do="recover", id=two).notice == "1 message moved back to held mail."
    assert bob.post("/mail", do="release", id=one).notice == "1 message released."
    assert b"Subject: One" in postfix.wait_for_messages(1, BOB)[0]
    assert set(carol.get("/mail").ids) == {one, two, three}
    assert bob.post("/mail", do="release", id=one).notice == "1 message not released: it is no longer there."

    postmaster.post("/mail", do="release", id=two)
    assert len(postfix.wait_for_messages(2, BOB)) == 2
    assert [b"Subject: Two" in message for message in postfix.wait_for_messages(1, CAROL)] == [True]
    assert bob.get("/mail").ids == [three]
    assert f"{BOB} 127.0.0.1 mail.release {one} {BOB}" in web.audit
    assert f"{POSTMASTER} 127.0.0.1 mail.release {two} {BOB} {CAROL}" in web.audit


@pytest.mark.parametrize("box, recipient", [("", BOB), ("junk", CAROL)])
def test_the_postmaster_releases_to_those_whom_the_list_shows(web, postfix, box, recipient):
    name = web.hold(to=(BOB, CAROL))
    web.visitor(CAROL).post("/mail", do="junk", id=name)
    postmaster = web.visitor(POSTMASTER)
    postmaster.submit(postmaster.get("/mail", box=box), "/mail", do="release", id=name)
    assert postfix.wait_for_messages(1, recipient) and web.audit[-1].endswith(f"mail.release {name} {recipient}")


def test_mail_stays_held_when_the_server_is_down_or_it_is_dangerous(web):
    plain, virus = web.hold(), web.hold(dangerous=True)
    bob = web.visitor(BOB)
    assert bob.post("/mail", do="release", id=plain).notice.endswith("cannot take it now, so try again later.")
    for action in ("release", "release-anyway"):
        assert bob.post("/mail", do=action, id=virus).notice.endswith("only the postmaster can release it.")
    assert bob.post("/mail", do="release").notice == "Tick at least one message first."
    assert bob.post("/mail", do="burn", id=plain).status == 400
    assert set(bob.get("/mail").ids) == {plain, virus}
    assert not any("mail.release" in line for line in web.audit)


def test_the_postmaster_releases_dangerous_mail_only_on_purpose(web, postfix):
    postmaster, virus = web.visitor(POSTMASTER), web.hold(dangerous=True)
    page = postmaster.post("/mail", do="release", id=[web.hold(), virus])
    assert page.notice == "1 message released. 1 message not released: it is dangerous, so open it to release it."
    assert page.ids == [virus]
    assert postmaster.post("/mail", do="release-anyway", id=virus).notice == "1 message released."
    assert len(postfix.wait_for_messages(2)) == 2


def test_a_message_is_shown_decoded_and_inert(web):
    held = web.hold(subject="Grüße", headers="X-Note: =?iso-8859-1?q?sch=F6n?=\nMIME-Version: 1.0\n"
                    'Content-Type: multipart/mixed; boundary="b"\n',
                    body="--b\nContent-Type: text/html; charset=iso-8859-1\nContent-Transfer-Encoding: quoted-printable\n\n"
                    '<p>Caf=E9 <b>offer</b><img src=3D"http://192.0.2.9/bug"><script>alert(1)</script>\n'
                    '--b\nContent-Type: application/pdf; name="bill\u202efdp.exe"\n\nPDF\n--b--')
    page = web.visitor(BOB).get("/mail/message", id=held)
    assert all(text in page.text for text in ("Grüße", "schön", "Café offer", "bill", "application/pdf"))
    assert "\u202e" not in page.html
    assert all(value.startswith(("/", "#")) for _, attributes in page.elements for name, value in attributes.items()
               if name in ("src", "href"))
    assert "b" not in [tag for tag, _ in page.elements]


def test_own_entries_and_filtering_change_only_that_recipients_verdicts(web, site):
    site.rules("Reject if %FROM% = eve@example.net\n")
    bob = web.visitor(BOB)
    bob.post("/list", do="add", effect="block", subject="sender", pattern=" @Bücher.example ")
    bob.post("/list", do="add", effect="block", subject="sender", pattern="eve@example.net")
    page = bob.post("/list", do="add", effect="allow", subject="sender", pattern="eve@example.net")
    assert page.text.count("Remove") == 2
    assert site.reply(FROM="a@xn--bcher-kva.example").startswith("550")
    assert site.reply(FROM="a@xn--bcher-kva.example", RCPT=CAROL) == NO_DECISION
    assert site.reply(FROM="eve@example.net").startswith("250")
    assert site.reply(FROM="eve@example.net", RCPT=CAROL).startswith("550")
    bob.post("/list", do="remove", subject="sender", pattern="eve@example.net")
    assert site.reply(FROM="eve@example.net").startswith("550")

    assert "Turn it on" in bob.post("/list", do="filter-off").text
    assert site.reply(FROM="eve@example.net").startswith("250")
    assert site.reply(FROM="eve@example.net", RCPT=CAROL).startswith("550")
    bob.post("/list", do="filter-on")
    assert site.reply(FROM="eve@example.net").startswith("550")
    assert f"{BOB} 127.0.0.1 list.filtering {BOB} off" in web.audit
    assert "@xn--bcher-kva.example" in web.visitor(POSTMASTER).get("/list", **{"for": BOB}).text


def test_a_bad_entry_is_refused_with_its_cause_and_kept_in_the_form(web):
    bob, before = web.visitor(BOB), web.snapshot()
    page = bob.post("/list", do="add", effect="block", subject="client", pattern="192.0.2.0/33")
    assert page.status == 422 and "not an IP address" in page.notice and 'value="192.0.2.0/33"' in page.html
    assert web.snapshot() == before


def test_junk_and_block_lists_the_one_sender_and_never_a_pattern(web, site):
    bob = web.visitor(BOB)
    assert bob.post("/mail", do="junk-block", id=web.hold(sender="*@example.net")).status == 400
    notice = bob.post("/mail", do="junk-block", id=web.hold(sender="eve@example.net")).notice
    assert notice == "1 message moved to junk. eve@example.net is now blocked."
    assert site.reply(FROM="eve@example.net").startswith("550") and site.reply() == NO_DECISION


def test_one_click_blocks_the_host_or_its_network(web, site):
    postmaster = web.visitor(POSTMASTER)
    held = web.hold(client="198.51.100.7")
    assert postmaster.post("/mail/block", host=held).notice.startswith("198.51.100.7 is blocked")
    assert site.reply(IP="198.51.100.7").startswith("550") and site.reply(IP="198.51.100.8") == NO_DECISION
    assert postmaster.post("/mail/block", host=held).notice == "198.51.100.7 is on the list already."
    postmaster.post("/mail/block", network=held)
    postmaster.post("/mail/block", network=web.hold(client="2001:db8:1:2::7"))
    assert site.reply(IP="198.51.100.8").startswith("550") and site.reply(IP="2001:db8:1:2:ff::").startswith("550")
    assert web.read("access.txt").startswith("; The site's own list.\nblock client 198.51.100.7 ; postmaster, ")
    assert f"{POSTMASTER} 127.0.0.1 client.block 198.51.100.0/24 {held}" in web.audit

    site.write("access.txt", "allow client 192.0.2.10")
    assert "access.txt:1 would prevail" in postmaster.post("/mail/block", host=web.hold()).notice
    assert "local" in postmaster.post("/mail/block", network=web.hold(client="10.0.0.2")).notice
    assert web.read("access.txt") == "allow client 192.0.2.10"


def test_an_abuse_report_is_arf(web, postfix):
    postmaster = web.visitor(POSTMASTER)
    form = postmaster.get("/mail/abuse", id=web.hold(subject="Pills", body="Buy now.", name="out.example.net"))
    assert postmaster.submit(form, "/mail/abuse", do="send", note="Third time today.").notice == "The report went to abuse@example.net."
    report = email.message_from_bytes(postfix.wait_for_messages(1, "abuse@example.net")[0], policy=email.policy.strict)
    assert (report.get_content_type(), report.get_param("report-type")) == ("multipart/report", "feedback-report")
    assert (report["From"], report["Subject"]) == ("postmaster@example.org", "FW: Pills")
    text, feedback, original = report.iter_parts()
    assert "Third time today." in text.get_content()
    assert feedback.get_content_type() == "message/feedback-report"
    assert {"Feedback-Type": "abuse", "Version": "1", "Source-IP": "192.0.2.10",
            "Original-Mail-From": "<ann@example.net>"}.items() <= dict(feedback.get_payload(0)).items()
    assert original.get_content().get_content() == "Buy now.\n"

    refused = postmaster.submit(form, "/mail/abuse", do="send", to="nobody@example.net")
    assert refused.status == 422 and "550" in refused.notice
    assert postmaster.submit(form, "/mail/abuse", do="send", to="a@example.net>\r\nBcc: <b@example.net").status == 422

    subject = "Grüße 💊 " * 20 + "=?x?="
    form = postmaster.get("/mail/abuse", id=web.hold(subject=subject, body="The virus.", dangerous=True))
    download = postmaster.submit(form, "/mail/abuse", do="download", to="abuse@example.net")
    assert email.message_from_bytes(download.bytes, policy=email.policy.strict)["Subject"] == f"FW: {subject}"
    assert download.headers["Content-Disposition"].startswith("attachment")
    assert b"text/rfc822-headers" in download.bytes and b"The virus." not in download.bytes
