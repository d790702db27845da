"""An account's +extension addresses and aliases."""

import shutil

import pytest
from harness.gateway import sink  # noqa: F401
from harness.site import SOURCE
from harness.web import BOB, CAROL, PASSWORD, POSTMASTER, Web, spool

SHOP, SALES = "bob+shop@example.org", "sales@example.org"


@pytest.fixture
def web(running, site, sink):
    sink.mailboxes |= {BOB, CAROL, SHOP, SALES}
    return running(Web(site, GatewayForward=f"127.0.0.1:{sink.port}"))


def test_an_account_sees_its_extensions_and_nothing_that_only_looks_like_one(web, site, sink):
    own = [spool(site, to=(address,), subject=f"Own {number}", age=10 * number) for number, address in
           enumerate((BOB, "Bob+Shop@Example.org", "bob+a+b@example.org", "bob+@example.org", '"bob+a b"@example.org'))]
    others = [spool(site, to=(address,)) for address in
              ("bobby@example.org", "bob+x@example.com", "bob+x@a.example.org", "+bob@example.org", "carol+bob@example.org",
               "bob-x@example.org", '"bob@example.org+x"@example.com')]
    shared = web.hold(to=(SHOP, CAROL, BOB), subject="Shared", age=100)
    bob = web.visitor(BOB)
    page = bob.get("/mail")
    assert page.ids == [*own, shared] and "1–6 of 6" in page.text and "carol" not in page.html
    assert bob.get("/mail", sort="subject", dir="desc").ids == [shared, *own[::-1]]
    assert bob.get("/mail", q="+shop").ids == [own[1], shared] and bob.get("/mail", q="carol").ids == []
    assert {bob.get("/mail/message", id=held).status for held in others} == {404}
    assert "not released" in bob.post("/mail", do="release", id=others).notice and sink.deliveries == []
    assert bob.post("/mail", do="release", id=shared).notice == "1 message released." and sink.recipients == [[SHOP, BOB]]
    assert shared in web.visitor(CAROL).get("/mail").ids


def test_accounts_of_the_first_release_open_and_an_extension_with_an_account_keeps_its_mail(web, site):
    released = SOURCE / "tests/released/accounts-v1.txt"
    shutil.copy(released, site.folder / "data")
    desk, shop, sales = (web.hold(to=(address,)) for address in ("bob+desk@example.org", SHOP, SALES))
    assert site.tool("user", "list").stdout == f"bob+desk@example.org user\n{BOB} user\n{POSTMASTER} admin\n"
    assert site.tool("user", "alias", BOB, SALES).status == 0
    bob = web.visitor(BOB)
    assert set(bob.get("/mail").ids) == {shop, sales} and bob.get("/mail/message", id=desk).status == 404
    assert web.visitor("bob+desk@example.org").get("/mail").ids == [desk] and web.visitor(POSTMASTER).is_logged_in
    assert web.read("data/accounts-v1.txt") == released.read_text()


def test_the_postmaster_gives_and_takes_aliases_by_command_and_on_the_web(web, site):
    held = web.hold(to=("Sales+EU@example.org",))
    bob, carol, postmaster = map(web.visitor, (BOB, CAROL, POSTMASTER))
    assert bob.post("/accounts", do="alias", name=BOB, alias=SALES).status == 403 and bob.get("/mail").ids == []
    assert site.tool("user", "alias", BOB, "Sales@Example.org").status == 0
    assert postmaster.post("/accounts", do="alias", name=CAROL, alias=SALES).notice == f"{CAROL} now sees the mail of {SALES}."
    assert site.tool("user", "aliases").stdout == f"{BOB} {SALES}\n{CAROL} {SALES}\n"
    assert bob.get("/mail").ids == carol.get("/mail").ids == [held]
    assert "2 accounts" in postmaster.get("/accounts", q="sales").text
    assert "no longer" in postmaster.post("/accounts", do="unalias", name=BOB, alias=SALES).notice
    assert bob.get("/mail").ids == [] and bob.get("/mail/message", id=held).status == 404
    assert f"postmaster 127.0.0.1 account.unalias {BOB} {SALES}" in web.audit

    before = web.snapshot()
    for words, cause in [(["alias", CAROL, SALES], "already"), (["alias", CAROL, CAROL], "already"),
                         (["alias", "dave@example.org", SALES], "no account"), (["alias", BOB], "one address"),
                         (["alias", POSTMASTER, SALES], "not a mail address"), (["unalias", BOB, SALES], "has no alias"),
                         *((["alias", BOB, text], "cannot be an alias") for text in ("sales", "*@example.org", "@example.org"))]:
        done = site.tool("user", *words)
        assert done.status == 64 and cause in done.stderr, words
    assert web.snapshot() == before
    site.tool("user", "remove", CAROL)
    assert site.tool("user", "add", CAROL, input=PASSWORD).status == 0 and site.tool("user", "aliases").stdout == ""


def test_a_sender_who_is_allowed_for_an_alias_or_extension_can_be_seen_and_removed(web, site):
    site.rules("Quarantine if %FROM% = ann@example.net\n")
    site.tool("user", "alias", BOB, SALES)
    bob = web.visitor(BOB)
    assert "is now allowed" in bob.post("/mail", do="release-allow", id=web.hold(to=(SHOP, SALES))).notice
    for address in (SHOP, SALES):
        assert site.check(JSON=1, RCPT=address).json["action"] == "accept" and address in bob.get("/list").text
        assert "ann@example.net" in bob.get("/list", **{"for": address}).text
        page = bob.post("/list", do="remove", subject="sender", pattern="ann@example.net", **{"for": address})
        assert "off the list" in page.notice and site.check(JSON=1, RCPT=address).json["action"] == "quarantine"
    assert web.visitor(CAROL).get("/list", **{"for": SALES}).status == 403
