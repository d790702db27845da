"""The links in a digest, and the pages that they lead to."""

import base64
import hashlib
import time

import pytest
from harness.digest import URL, Letter, token_of
from harness.gateway import sink  # noqa: F401
from harness.web import BOB, CAROL, MARKUP, POSTMASTER, Visitor, Web, spool

DAVE = "dave@example.org"  # He has no account.


@pytest.fixture
def web(running, site, sink):
    sink.mailboxes |= {BOB, CAROL, DAVE, "dave+shop@example.org", "sales@example.org"}
    return running(Web(site, Digest=True, WebURL=URL, GatewayForward=f"127.0.0.1:{sink.port}"))


def digests(site, sink):
    assert site.tool("digest").status == 0
    letters = {letter.to: letter for letter in map(Letter.of, sink.deliveries)}
    sink.deliveries.clear()
    return letters


def press(link, button, visitor=None):
    """Sends the form of the link's page, whether or not the page has one."""
    return (visitor or Visitor()).post(link.split("?")[0], t=token_of(link), do=button)


def claim_of(expires, message, mailbox):
    return base64.urlsafe_b64encode(f"{int(expires)}\n{message}\n{mailbox}".encode()).decode().rstrip("=")


def signed(web, claim):
    key = web.read("data/digest-key-v1.txt").split()[1].encode()
    return claim + hashlib.blake2b(f"digest-link/1\n{claim}".encode(), key=key, digest_size=32).hexdigest()[:32]


def test_opening_changes_nothing_and_the_button_releases_for_that_recipient_once(web, site, sink):
    held = spool(site, subject=MARKUP, body=MARKUP, reason=MARKUP, to=(CAROL, DAVE))
    letter = digests(site, sink)[DAVE]
    web.stop()
    web.start()
    dave, before = Visitor(), web.snapshot()
    for link in (letter.links[0], letter.off_link):
        assert [dave.request(method, f"{link}&do={action}").status
                for method in ("GET", "HEAD") for action in ("release", "off")] == [200] * 4
    page = dave.get(letter.links[0])
    assert web.snapshot() == before and sink.deliveries == []
    assert page.text.count(MARKUP) == 3 and "<x-evil" not in page.html and "carol" not in page.html
    assert "on its way" in dave.submit(page, "/held", do="release").text and sink.recipients == [[DAVE]]
    assert "No longer held" in dave.submit(page, "/held", do="release-allow").text and len(sink.deliveries) == 1
    assert not dave.is_logged_in and web.visitor(CAROL).get("/mail").ids == [held]
    assert web.audit[0] == f"link:{DAVE} 127.0.0.1 mail.release {held} {DAVE}" and "list.add" not in str(web.audit)


def test_release_and_allow_lets_that_sender_through_to_that_address_alone(web, site, sink):
    site.rules("Quarantine if %FROM% = *@example.net\n")
    spool(site, subject="Plain", to=("dave+shop@example.org", CAROL))
    spool(site, subject="Pattern", sender="*@example.net", to=(DAVE,))
    letter = digests(site, sink)[DAVE]
    assert "ann@example.net is allowed" in press(letter.link_to("Plain"), "release-allow").text
    assert "release-allow" not in Visitor().get(letter.link_to("Pattern")).html
    assert "not allowed" in press(letter.link_to("Pattern"), "release-allow").text
    actions = [site.check(JSON=1, FROM=sender, RCPT=to).json["action"] for sender, to in
               [("ann@example.net", "dave+shop@example.org"), ("ann@example.net", CAROL), ("eve@example.net", DAVE)]]
    assert actions == ["accept", "quarantine", "quarantine"] and sink.recipients == [["dave+shop@example.org"], [DAVE]]


def test_a_link_that_is_changed_expired_or_for_something_else_reaches_nothing(web, site, sink):
    own, other = spool(site, to=(DAVE,)), spool(site, subject="Private", to=(CAROL,))
    letter = digests(site, sink)[DAVE]
    token, later, before = token_of(letter.links[0]), time.time() + 3600, web.snapshot()
    expires, *rest = base64.urlsafe_b64decode(token[:-32] + "==").decode().split("\n")
    assert rest == [own, DAVE] and abs(int(expires) - time.time() - 14 * 86400) < 600 and signed(web, token[:-32]) == token
    wrong = [claim_of(expires, other, CAROL) + token[-32:], claim_of(int(expires) + 1, own, DAVE) + token[-32:],
             token[:-1], token + "0", token[:-32], token[-32:], "x", token_of(letter.off_link)]
    for text, status in [*((text, 404) for text in wrong), (signed(web, claim_of(time.time() - 1, own, DAVE)), 410)]:
        assert [Visitor().get("/held", t=text).status, press(f"/held?t={text}", "release").status] == [status] * 2, text
    assert press(f"/digest?t={token}", "off").status == 404
    # Not even with a good signature, or in the postmaster's browser.
    page = press(f"/held?t={signed(web, claim_of(later, other, DAVE))}", "release", web.visitor(POSTMASTER))
    assert "No longer held" in page.text and web.snapshot() == before and sink.deliveries == []
    assert "on its way" in Visitor().post("/held", t=token, do="release", id=other).text and sink.recipients == [[DAVE]]
    (site.folder / "data/digest-key-v1.txt").unlink()
    assert Visitor().get(letter.off_link).status == 404


def test_dangerous_mail_is_listed_but_no_link_releases_or_shows_it(web, site, sink):
    spool(site, dangerous=True, body="Run me")
    letter = digests(site, sink)[BOB]
    assert "only the postmaster" in letter.text and "only the postmaster" in letter.html
    page, before = Visitor().get(letter.links[0]), web.snapshot()
    assert "Only the postmaster" in page.text and "<button" not in page.html and "Run me" not in page.text
    for visitor in (Visitor(), web.visitor(POSTMASTER)):
        assert [press(letter.links[0], action, visitor).status
                for action in ("release", "release-allow", "release-anyway")] == [403, 403, 400]
    assert web.snapshot() == before and sink.deliveries == []


def test_a_release_that_the_server_defers_can_be_tried_again(web, site, sink):
    spool(site)
    (link,) = digests(site, sink)[BOB].links
    sink.verdict, bob = "451 4.3.0 Secret detail", Visitor()
    page = press(link, "release-allow", bob)
    assert "try again later" in page.notice and "Secret" not in page.text
    sink.verdict = "250 Ok"
    assert "on its way" in bob.submit(page, "/held", do="release").text and sink.recipients == [[BOB]]


def test_a_link_to_an_aliass_mail_ends_with_the_alias(web, site, sink):
    site.tool("user", "alias", BOB, "sales@example.org")
    spool(site, subject="Order", to=("sales@example.org",))
    (link,) = digests(site, sink)[BOB].links
    assert "Order" in Visitor().get(link).text
    site.tool("user", "unalias", BOB, "sales@example.org")
    assert "Order" not in press(link, "release").text and sink.deliveries == []


def test_digests_are_turned_off_and_on_by_link_or_in_the_account(web, site, sink):
    spool(site, to=(BOB, CAROL, DAVE))
    link, dave, bob = digests(site, sink)[DAVE].off_link, Visitor(), web.visitor(BOB)
    assert "Digests are off" in dave.submit(dave.get(link), "/digest", do="off").text
    assert bob.post("/list", do="digest-off").notice == "Digests are off." and "Turn them on" in bob.get("/list").text
    assert bob.post("/list", do="digest-off", **{"for": CAROL}).status == 403
    spool(site, subject="Second", to=(BOB, CAROL, "dave+shop@example.org"))
    assert list(digests(site, sink)) == [CAROL]
    assert "Digests are on" in dave.submit(dave.get(link), "/digest", do="on").text
    assert bob.post("/list", do="digest-on").notice == "Digests are on."
    assert {to: letter.subjects for to, letter in digests(site, sink).items()} == {BOB: ["Second"], DAVE: ["Second"]}
