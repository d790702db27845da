"""Accounts, logins, sessions and sign-up."""

import os
import pty
import pwd
import re
import shutil
import subprocess

import pytest
from harness.network import wait_for
from harness.postfix import Postfix
from harness.site import WCSAP
from harness.web import BOB, CAROL, PASSWORD, PORT, POSTMASTER, Visitor, Web

DAVE, OTHER_PASSWORD = "dave@example.org", "quite another phrase"


@pytest.fixture
def web(running, site):
    return running(Web(site, WebLoginAttempts=2, WebURL=f"http://127.0.0.1:{PORT}", WebMailServer="127.0.0.1:2525"))


def test_there_is_no_account_until_the_command_makes_one(web, site):
    (site.folder / "data/accounts-v1.txt").unlink()
    assert Visitor().log_in(POSTMASTER).status == 422
    assert site.tool("user", "add", "--admin", "Chief", input=PASSWORD + "\r\n").status == 0
    assert site.tool("user", "add", "Dave@Example.org", input=PASSWORD).status == 0
    assert site.tool("user", "list").stdout == f"chief admin\n{DAVE} user\n"
    assert re.fullmatch(r"wcsap-accounts/1\n(\S+ \w+ \$argon2id\$v=19\$m=65536,t=2,p=1\$\S+\n){2}", web.read("data/accounts-v1.txt"))
    assert "Dashboard" in Visitor().log_in("chief").text
    assert "root command account.add chief admin" in web.audit

    before = web.snapshot()
    for words, password, cause in [(["add", DAVE], PASSWORD, "already"), (["add", "eve"], PASSWORD, "not a mail address"),
                                   (["add", "eve@example.org"], "short", "at least 10"), (["add", "eve@example.org"], "", "stdin"),
                                   (["add", "*@example.org"], PASSWORD, "cannot name"), (["remove", BOB], "", "no account"),
                                   (["demote", "chief"], "", "not a mail address"), (["ad", BOB], "", "did you mean add"),
                                   (["password", DAVE, PASSWORD], "", "one name")]:
        done = site.tool("user", *words, input=password)
        assert done.status == 64 and cause in done.stderr and PASSWORD not in done.stderr, done
    assert web.snapshot() == before


def test_a_terminal_is_asked_twice_without_echo_and_root_leaves_files_to_the_daemons_user(site):
    site.set(RunAsUser="nobody")
    site.folder.chmod(0o755)
    ours, theirs = pty.openpty()
    command = subprocess.Popen([WCSAP, "user", "add", BOB, "--config", site.config], stdin=theirs, stdout=theirs,
                               stderr=theirs, start_new_session=True)
    shown = b""
    for prompt in (b"Password: ", b"Once more: "):
        while prompt not in shown:
            shown += os.read(ours, 1000)
        os.write(ours, PASSWORD.encode() + b"\n")
    assert command.wait(60) == 0 and PASSWORD.encode() not in shown
    for descriptor in (ours, theirs):
        os.close(descriptor)
    status = (site.folder / "data/accounts-v1.txt").stat()
    assert status.st_uid == pwd.getpwnam("nobody").pw_uid and status.st_mode & 0o007 == 0


def test_the_cookie_is_guarded_and_new_at_each_login_and_dead_after_logout(web):
    bob = Visitor()
    form = bob.get("/mail/message", id="1")
    before = bob.cookie
    reply = bob.request("POST", "/login", form.fields("/login") | {"name": " Bob@Example.ORG", "password": PASSWORD})
    assert reply.headers["Location"] == "/mail/message?id=1"
    assert re.fullmatch("wcsap=[0-9a-f]{64}; Path=/; HttpOnly; SameSite=Lax", reply.headers["Set-Cookie"])
    session = bob.cookie
    assert session != before and not Visitor(headers={"Cookie": before}).is_logged_in
    assert bob.request("GET", "/login?next=//example.com").headers["Location"] == "/"
    assert Visitor(headers={"Cookie": session}).is_logged_in
    bob.post("/logout")
    assert not Visitor(headers={"Cookie": session}).is_logged_in


def test_a_session_expires(web, site):
    bob = web.visitor(BOB)
    site.set(WebSessionMaxAge="1s")
    wait_for(lambda: not bob.is_logged_in, "the session to end")


def test_a_change_to_the_account_ends_its_sessions(web, site):
    here, there = web.visitor(BOB), web.visitor(BOB)
    assert here.post("/password", current="not the password", password=OTHER_PASSWORD, again=OTHER_PASSWORD).status == 422
    assert "differ" in here.post("/password", current=PASSWORD, password=OTHER_PASSWORD, again="x").notice
    assert there.is_logged_in
    here.post("/password", current=PASSWORD, password=OTHER_PASSWORD, again=OTHER_PASSWORD)
    assert here.is_logged_in and not there.is_logged_in
    assert there.log_in(BOB, OTHER_PASSWORD).status == 200
    site.tool("user", "remove", BOB)
    assert not here.is_logged_in


def test_the_postmaster_manages_accounts_but_not_their_own(web, site):
    postmaster, dave = web.visitor(POSTMASTER), Visitor()
    postmaster.post("/accounts", do="add", name=DAVE, password=PASSWORD, role="admin")
    assert "Dashboard" in dave.log_in(DAVE).text
    postmaster.post("/accounts", do="demote", name=DAVE)
    postmaster.post("/accounts", do="password", name=DAVE, password=OTHER_PASSWORD)
    assert not dave.is_logged_in and "Dashboard" not in dave.log_in(DAVE, OTHER_PASSWORD).text and dave.is_logged_in
    postmaster.post("/accounts", do="remove", name=CAROL)
    assert postmaster.post("/accounts", do="remove", name=POSTMASTER).status == 422
    assert site.tool("user", "list").stdout == f"{BOB} user\n{DAVE} user\n{POSTMASTER} admin\n"
    trail = postmaster.get("/audit", q="ACCOUNT.")
    assert re.findall(r"account\.\w+", trail.text) == ["account.remove", "account.password", "account.demote", "account.add"]
    assert not any(secret in web.read("logs/audit-v1.log") + web.output for secret in (PASSWORD, OTHER_PASSWORD))


def test_logins_are_limited_by_client_and_by_account_but_not_from_where_the_owner_has_been(web, site):
    site.set(WebProxy="127.0.0.1")
    wait_for(lambda: "settings reloaded" in web.output, "the reload")

    def attempt(client, password, name=BOB):
        return Visitor(headers={"X-Forwarded-For": f"10.9.9.9, {client}"}).log_in(name, password).status

    assert attempt("192.0.2.1", PASSWORD) == 200
    assert [attempt(f"2001:db8::{n}", password) for n, password in enumerate(("a", "b", PASSWORD))] == [422, 422, 429]
    assert [attempt(f"198.51.100.{n}", "wrong") for n in range(5)] == [422, 422, 422, 422, 429]
    assert attempt("198.51.100.9", PASSWORD) == 429
    assert attempt("192.0.2.1", PASSWORD) == attempt("198.51.100.8", PASSWORD, CAROL) == 200
    assert attempt("198.51.100.7", "x", name="my-secret-phrase") == 422
    assert f"- 2001:db8::1 login.fail {BOB}" in web.audit and web.audit[-1] == "- 198.51.100.7 login.fail -"


def test_a_forwarded_address_counts_only_from_a_named_proxy(web):
    statuses = [Visitor(headers={"X-Forwarded-For": f"192.0.2.{n}"}).log_in(BOB, "wrong").status for n in range(3)]
    assert statuses == [422, 422, 429]


def test_sign_up_and_a_forgotten_password_go_by_a_link_that_works_once(web, site, running, scratch):
    postfix = running(Postfix(scratch / "postfix", port=2525, mailboxes=(DAVE, BOB, "gone@example.org", "eve@example.com")))
    site.tool("user", "promote", BOB)
    visitor = Visitor(headers={"Host": "elsewhere.example"})

    def ask(address):
        page = visitor.submit(visitor.get("/signup"), "/signup", address=address)
        return page.status, page.text.replace(address, "")

    def links(count):
        found = [re.search(rb"^http://127.0.0.1:\d+(/confirm\S+)$", mail, re.M) for mail in postfix.wait_for_messages(count, DAVE)]
        return {link[1].decode() for link in found}

    # Not ours, refused, a postmaster, no mailbox, and one that gets a link: all are told the same.
    assert len({ask(address) for address in ("eve@example.com", "gone@example.org", BOB, "no@example.org", DAVE)}) == 1
    (link,) = links(1)
    assert [line.split()[-1] for line in web.audit if "signup.mail" in line] == [DAVE]
    assert DAVE not in site.tool("user", "list").stdout
    form = visitor.get(link)
    assert visitor.submit(form, "/confirm", password="short", again="short").status == 422
    assert "Welcome" in visitor.submit(form, "/confirm", password=PASSWORD, again=PASSWORD, name=CAROL).notice
    assert f"{DAVE} user" in site.tool("user", "list").stdout and Visitor().get(link).status == 404

    ask(DAVE), ask(DAVE)
    second, third = links(3) - {link}
    other = Visitor()
    other.submit(other.get(second), "/confirm", password=OTHER_PASSWORD, again=OTHER_PASSWORD)
    assert other.is_logged_in and not visitor.is_logged_in and Visitor().get(third).status == 404
    assert ask(DAVE)[0] == 429
    assert [ask(f"n{n}@example.com")[0] for n in range(3)] == [200, 200, 429]


def test_sign_up_says_when_mail_cannot_be_sent_and_can_be_turned_off(web, site):
    visitor = Visitor()
    assert visitor.post("/signup", address=DAVE).status == 503
    assert visitor.post("/signup", address="eve%example.com@example.org").status == 422
    site.set(WebSignUp=False)
    wait_for(lambda: visitor.get("/signup").status == 404, "the reload")
    assert visitor.post("/signup", address=DAVE).status == 404


def test_accounts_and_lists_outlive_the_store(site):
    with Web(site) as web:
        web.visitor(BOB).post("/list", do="add", effect="block", subject="sender", pattern="ann@example.net")
    shutil.rmtree(site.folder / "state")
    with web:
        assert "ann@example.net" in web.visitor(BOB).get("/list").text.split("Blocked")[1]
        assert site.reply().startswith("550")


def test_a_damaged_accounts_file_is_reported_and_left_alone(web, site):
    text = web.read("data/accounts-v1.txt").replace("accounts/1", "accounts/2")
    site.write("data/accounts-v1.txt", text)
    page = Visitor().log_in(BOB)
    assert page.status == 500 and "accounts-v1" not in page.text and "accounts-v1.txt:1" in web.output
    done = site.tool("user", "add", DAVE, input=PASSWORD)
    assert done.status == 78 and "accounts-v1.txt:1" in done.stderr and web.read("data/accounts-v1.txt") == text
