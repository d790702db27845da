"""The site in headless Chromium."""

import pytest
from harness.browser import NARROW, WIDE, Browser, Keys
from harness.postfix import Postfix, swaks
from harness.site import NO_DECISION
from harness.web import BOB, CAROL, MARKUP, PORT, POSTMASTER, Web, routes


@pytest.fixture
def browser(running, scratch):
    return running(Browser(scratch / "profile"))


def test_mail_held_by_the_gateway_is_released_by_its_recipient_and_reaches_postfix(running, site, scratch, browser):
    postfix = running(Postfix(scratch / "postfix", port=2525, mailboxes=(BOB, CAROL)))
    site.rules("Quarantine if %FROM% = ann@example.net\n")
    web = running(Web(site, GatewayListen="127.0.0.1:25", GatewayForward="127.0.0.1:2525"))
    web.port = 25
    for subject in ("Lunch <b>today</b>", "Minutes", "Slides"):
        sent = swaks(web, "--header", f"Subject: {subject}", "--body", "See you there.", to=f"{BOB},{CAROL}")
        assert sent.status == 0, sent.stdout
    assert postfix.messages() == []

    browser.log_in(BOB)
    browser.click("Lunch <b>today</b>")
    assert browser.find(".body").text == "See you there."
    browser.click("Release")
    assert browser.find("#notice").text == "1 message released."
    (message,) = postfix.wait_for_messages()
    assert b"Subject: Lunch <b>today</b>\n" in message and b"See you there." in message

    # By keyboard alone.
    assert not browser.find(".bar .primary").is_enabled()
    browser.press("j", "j", "x")
    assert browser.texts("tr:has(:checked) .subject a") == ["Minutes"] and browser.find("#chosen").text == "1 selected"
    browser.press("/", "slides")
    browser.navigating(lambda: browser.press(Keys.ENTER))
    assert browser.texts("td.subject a") == ["Slides"]

    browser.click("Held")
    browser.find("#all").click()
    browser.navigating(browser.find("button[value=junk]").click)
    assert browser.find("#notice").text == "2 messages moved to junk." and "Nothing is held" in browser.find("main").text
    browser.click("Log out")
    browser.log_in(CAROL)
    assert len(browser.texts("td.subject a")) == 3 and postfix.messages(CAROL) == [] and browser.complaints() == []


def test_an_edited_rule_and_setting_change_the_next_call(running, site, browser):
    site.rules("; Ours.\n")
    web = running(Web(site))
    assert site.reply() == NO_DECISION
    browser.log_in(POSTMASTER)
    browser.click("Rules and lists")
    browser.fill(text="Rejct")
    browser.click("Review changes")
    assert "did you mean Reject?" in browser.find("#notice").text
    browser.press("Reason No thanks\nReject if %FROM% = ann@example.net")  # Over the bad line, which is selected.
    browser.click("Review changes")
    assert browser.find("#preview h2").text == "1 of 1 recent call would change" and site.reply() == NO_DECISION
    browser.click("Save")
    assert site.reply() == "550 5.7.1 Rejected by WCSAP FLT: No thanks"
    assert web.read("wcsapfilter.txt") == "; Ours.\nReason No thanks\nReject if %FROM% = ann@example.net\n"

    browser.click("Settings")
    browser.press("/", "useipc")
    assert browser.texts(".setting:not([hidden]) label") == ["UseIPCResponse"]
    browser.find("#UseIPCResponse").send_keys("F")
    assert browser.find("#changes").text == "1 changed"
    browser.click("Review changes")
    assert browser.texts(".setting strong") == ["UseIPCResponse"]
    browser.click("Save")
    assert site.reply().endswith("Return Path not verifiable")


@pytest.mark.release_only
def test_every_page_fits_a_phone_and_runs_and_fetches_nothing_foreign(running, site, browser):
    site.rules("Reject if %CDN% != nothing\n")
    web = running(Web(site, WebURL=f"http://127.0.0.1:{PORT}", WebMailServer="127.0.0.1:2525"))
    long_text, long_address = MARKUP + "w" * 200, "w" * 60 + "@" + "w" * 60 + ".example.net"
    held = web.hold(subject=long_text, sender=long_address, helo=long_text, reason=long_text, body=long_text,
                    client="2001:db8:1111:2222:3333:4444:5555:6666", to=(BOB, CAROL))
    call = site.check(CDN=long_text, FROM=long_address, JSON=1).json["id"]
    queries = {"/mail/message": f"?id={held}", "/mail/abuse": f"?id={held}", "/log/call": f"?id={call}"}
    for name, access in ((None, "anyone"), (BOB, "user"), (POSTMASTER, "admin")):
        if name:
            browser.driver.delete_all_cookies()
            browser.log_in(name)
        paths = [path for method, path in routes(access) if method == "GET" and path not in ("/", "/confirm", "/held", "/digest")]
        for path in paths + (["/mail", "/mail/message"] if name == POSTMASTER else []):
            browser.open(path + queries.get(path, ""))
            for size in (WIDE, NARROW):
                browser.resize(size)
                browser.screenshot(f"{access}{path.replace('/', '-')}-{size[0]}")
                assert browser.evaluate("document.documentElement.scrollWidth <= innerWidth"), (path, size)
            assert browser.texts("x-evil") == [] and browser.complaints() == [], path
            fetched = browser.evaluate("performance.getEntriesByType('resource').map(entry => entry.name)")
            assert fetched and all(url.startswith(f"http://127.0.0.1:{PORT}/assets/") for url in fetched), path
            unnamed = browser.evaluate("[...document.querySelectorAll('input:not([type=hidden], [hidden]), select, textarea')]"
                                       ".filter(field => !field.labels.length && !field.ariaLabel).map(field => field.name)")
            assert unnamed == [], path
