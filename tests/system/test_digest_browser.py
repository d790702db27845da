"""From the gateway through a digest and Chromium to a mailbox of real Postfix."""

import base64

from harness.browser import NARROW, WIDE, Browser
from harness.digest import URL, Letter
from harness.postfix import Postfix, swaks
from harness.web import BOB, MARKUP, POSTMASTER, Web

DAVE = "dave@example.org"  # He has no account.


def look_at(browser, name):
    for size in (WIDE, NARROW):
        browser.resize(size)
        browser.screenshot(f"digest-{name}-{size[0]}")
        assert browser.evaluate("document.documentElement.scrollWidth <= innerWidth"), (name, size)
    assert browser.texts("x-evil") == [] and browser.complaints() == [], name


def read(browser, letter):
    browser.open("data:text/html;base64," + base64.b64encode(letter.html.encode()).decode() + "#://")


def test_a_recipient_without_an_account_gets_held_mail_through_the_digest(running, site, scratch):
    postfix = running(Postfix(scratch / "postfix", port=2525, mailboxes=(BOB, DAVE), main="recipient_delimiter = +"))
    site.rules("Reason The sender is new here\nQuarantine if %FROM% = *@example.net\n")
    web = running(Web(site, GatewayListen="127.0.0.1:25", GatewayForward="127.0.0.1:2525", WebURL=URL, Digest=True))
    web.port = 25
    web.hold(to=(DAVE,), subject=MARKUP + "w" * 200, sender="w" * 60 + "@" + "w" * 60 + ".example.net", body="w" * 300, age=60)
    web.hold(to=(DAVE,), subject="Invoice 2041", sender="billing@example.com", dangerous=True, age=30,
             reason="the attachment invoice.exe is a program")

    def send(subject):
        sent = swaks(web, "--header", f"Subject: {subject}", "--header", "From: Ann <ann@example.net>",
                     "--body", "See you there.", to="dave+club@example.org")
        assert sent.status == 0, sent.stdout

    send("=?utf-8?q?Caf=C3=A9_on_Friday=3F?=")
    assert site.tool("digest").stdout == f"{DAVE}: 3 messages, sent\n"
    (letter,) = map(Letter, postfix.wait_for_messages(1, DAVE))
    print(letter.text)

    browser = running(Browser(scratch / "profile"))
    read(browser, letter)
    look_at(browser, "letter")
    assert browser.texts("h2")[:2] == ["Café on Friday?", "Invoice 2041"] and browser.texts("h2")[2].startswith(MARKUP)
    browser.click("Open to release")
    look_at(browser, "message")
    assert browser.find(".body").text == "See you there." and len(postfix.messages(DAVE)) == 1
    browser.click("Release and allow the sender")
    look_at(browser, "released")
    send("Next time")
    delivered = b"".join(postfix.wait_for_messages(3, DAVE))
    assert b"Subject: =?utf-8?q?Caf=C3=A9_on_Friday=3F?=\n" in delivered and b"Subject: Next time\n" in delivered

    for name, link in zip(("dangerous", "long"), letter.links[1:], strict=True):
        browser.open(link)
        look_at(browser, name)
    read(browser, letter)
    browser.click("Turn these digests off")
    look_at(browser, "choice")
    browser.click("Turn digests off")
    web.hold(to=(DAVE,))
    assert site.tool("digest").stdout == f"{DAVE}: 1 message, turned off\n"

    browser.log_in(POSTMASTER)
    browser.open("/accounts?q=bob")
    browser.find("summary").click()
    browser.fill(alias="sales@example.org")
    browser.click("Add the alias")
    browser.find("summary").click()
    look_at(browser, "aliases")
    browser.click("Log out")
    web.hold(to=("sales@example.org",), subject="An order")
    browser.log_in(BOB)
    look_at(browser, "account")
    assert browser.texts("td.subject a") == ["An order"] and browser.texts("td.recipient") == ["sales@example.org"]
    browser.click("Allow and block")
    look_at(browser, "lists")
