"""Who can reach what, others' text, and the HTTP layer."""

import socket
import ssl
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlencode

import pytest
from harness.process import Process
from harness.site import WCSAPD, recipe, run
from harness.smtp import certificate
from harness.web import BOB, CAROL, MARKUP, PASSWORD, PORT, POSTMASTER, Visitor, Web, routes


@pytest.fixture
def web(running, site):
    return running(Web(site))


def send(visitor, method, path, fields, **options):
    if method == "GET":
        return visitor.request(method, f"{path}?{urlencode(fields)}", **options)
    return visitor.request(method, path, fields, **options)


def forms_aimed_at(held):
    """Every field and action that some route takes, filled in with what is Carol's."""
    usual = {"id": held, "host": held, "for": CAROL, "name": CAROL, "q": "private", "effect": "allow", "subject": "sender",
             "pattern": "private@example.net", "password": "a new password", "again": "a new password", "role": "admin",
             "text": "Reject\n", "set.Monitor": "True", "recipient": CAROL, "token": "0" * 64}
    actions = "release junk recover release-allow release-anyway junk-block add remove filter-off password promote save send".split()
    return [usual | {"do": action} for action in actions]


def test_nothing_of_another_is_reached_by_any_route(web, site):
    site.set(WebLoginAttempts=1)
    held = web.hold(subject="Carol's private subject", body="Carol's private text", to=(CAROL,))
    web.visitor(CAROL).post("/list", do="add", effect="block", subject="sender", pattern="private@example.net")
    web.visitor(CAROL).post("/list", do="add", effect="block", subject="sender", pattern="carols-ex@example.net")
    site.check(FROM="carols-friend@example.net", RCPT=CAROL)
    bob, stranger, before = web.visitor(BOB), Visitor(), web.snapshot()
    tokens = {bob: bob.token, stranger: stranger.token}
    for access in ("user", "admin"):
        for method, path in routes(access):
            for fields in forms_aimed_at(held)[:None if method == "POST" else 1]:
                reply = send(stranger, method, path, fields | {"csrf": tokens[stranger]})
                assert reply.status == 303 and reply.headers["Location"].startswith("/login") and not reply.html, path
                if path != "/logout":
                    page = bob.follow(send(bob, method, path, fields | {"csrf": tokens[bob]}))
                    assert "Carol&apos;s" not in page.html and "carols-" not in page.html, path
                    assert access == "user" or page.status == 403, path
    assert bob.is_logged_in and web.snapshot() == before


def test_anothers_message_looks_like_one_that_never_was_and_a_shared_one_names_nobody_else(web):
    theirs, shared = web.hold(to=(CAROL,)), web.hold(to=(CAROL, BOB))
    bob = web.visitor(BOB)
    pages = [bob.get("/mail/message", id=held) for held in (theirs, "0" * 16, "../../accounts-v1.txt", "")]
    assert {(page.status, page.html) for page in pages} == {(404, pages[0].html)}
    assert bob.get("/mail").ids == [shared] and bob.get("/mail", q="carol").ids == []
    assert CAROL not in bob.get("/mail").html + bob.get("/mail/message", id=shared).html
    assert set(web.visitor(POSTMASTER).get("/mail", q="carol").ids) == {theirs, shared}


def test_every_form_needs_its_own_sessions_token(web):
    held = web.hold(to=(CAROL,))
    postmaster, before = web.visitor(POSTMASTER), web.snapshot()
    own, foreign = postmaster.token, web.visitor(BOB).token
    for method, path in routes("anyone") + routes("user") + routes("admin"):
        if method == "POST":
            fields = forms_aimed_at(held)[1]
            replies = [postmaster.request(method, path, fields | token) for token in ({}, {"csrf": foreign})]
            replies.append(postmaster.request(method, f"{path}?csrf={own}", fields))
            replies.append(postmaster.request(method, path, fields | {"csrf": own}, {"Sec-Fetch-Site": "cross-site"}))
            assert {(reply.status, "out of date" in reply.text) for reply in replies} == {(403, True)}, path
    assert postmaster.is_logged_in and web.snapshot() == before
    assert postmaster.request("POST", "/mail", {"csrf": own, "do": "junk", "id": held}).status == 303
    assert web.snapshot() != before


def test_markup_stays_text_on_every_page(web, site):
    address = '"<x-evil>"@example.net'
    site.rules(f"Reject if %CDN% != nothing ; {MARKUP}\nAccept if %CDN% = \"<x-evil>\"\n")
    held = web.hold(subject=MARKUP, sender=address, helo=MARKUP, reason=MARKUP, name=MARKUP, body=MARKUP,
                    to=(BOB, '"<x-evil>"@example.org'), headers=f"X-Any: {MARKUP}\n")
    call = site.check(CDN=MARKUP, FROM=address, RCPT='"<x-evil>"@example.org', JSON=1).json["id"]
    bob, postmaster = web.visitor(BOB), web.visitor(POSTMASTER)
    rules, settings = postmaster.get("/files"), postmaster.get("/services/wcavs")
    pages = {
        "list": bob.get("/mail"), "message": bob.get("/mail/message", id=held), "search": bob.get("/mail", q=MARKUP),
        "all mail": postmaster.get("/mail"), "any message": postmaster.get("/mail/message", id=held),
        "abuse": postmaster.get("/mail/abuse", id=held), "log": postmaster.get("/log"),
        "log search": postmaster.get("/log", q=MARKUP), "call": postmaster.get("/log/call", id=call),
        "explain": postmaster.post("/explain", IP="192.0.2.1", CDN=MARKUP, FROM=address), "rules": rules,
        "bad rules": postmaster.submit(rules, "/files", text=MARKUP),
        "review": postmaster.submit(rules, "/files", text=f"Accept ; {MARKUP}"),
        "bad setting": postmaster.submit(settings, "/services/wcavs", {"set.SapHost": MARKUP}),
        "setting review": postmaster.submit(settings, "/services/wcavs", {"set.LDAPBase": MARKUP}),
        "bad entry": bob.post("/list", do="add", effect="block", subject="sender", pattern=MARKUP),
        "entry": bob.post("/list", do="add", effect="block", subject="sender", pattern=address),
        "account": postmaster.post("/accounts", do="add", name=MARKUP), "audit": postmaster.get("/audit"),
        "doctor": postmaster.post("/doctor", host=MARKUP), "login": Visitor().log_in(MARKUP),
    }
    for name, page in pages.items():
        assert "&lt;x-evil" in page.html and "<x-evil" not in page.html, name
    for name in ("list", "message", "all mail", "log", "rules"):
        assert MARKUP in pages[name].text, name
    assert "<x-evil" not in postmaster.get("/dashboard").html


def test_every_reply_has_the_strict_policy_and_needs_nothing_inline(web):
    postmaster = web.visitor(POSTMASTER)
    web.site.check()
    paths = [path for access in ("anyone", "user", "admin") for method, path in routes(access) if method == "GET"]
    for path in [*paths, "/nothing", "/assets/frame.html"]:
        page = postmaster.follow(postmaster.request("GET", path, headers={"Accept-Encoding": "gzip, br", "Range": "bytes=0-1"}))
        assert page.status in (200, 400, 404) and page.html.startswith("<!doctype html>"), path
        policy = page.headers["Content-Security-Policy"]
        assert policy.startswith("default-src 'none';") and "frame-ancestors 'none'" in policy and "unsafe" not in policy
        assert (page.headers["Cache-Control"], page.headers["X-Content-Type-Options"]) == ("no-store", "nosniff")
        assert not [tag for tag, attributes in page.elements if tag == "style" or "style" in attributes], path
    assert postmaster.request("DELETE", "/mail").headers["Allow"] == "GET, POST"


def exchange(raw):
    with socket.create_connection(("127.0.0.1", PORT), timeout=60) as connection:
        try:
            connection.sendall(raw)
            connection.shutdown(socket.SHUT_WR)
            return connection.makefile("rb").read()
        except OSError:
            return b"reset"


def test_bad_requests_are_refused_and_do_no_harm(running, site):
    web = Web(site)
    web.command[:0] = ["prlimit", f"--stack={2 << 20}"]  # What threads get where the stack has no limit.
    running(web)
    post = b"POST /login HTTP/1.1\r\n"
    hidden = b"GET /assets/icon.svg HTTP/1.1\r\n\r\n"
    for raw, status in [(post + b"Content-Length: 99999999\r\n\r\n" + hidden, b"413"),
                        (post + b"Content-Length: -1\r\n\r\n" + hidden, b"400"),
                        (post + b"Content-Length: 0\r\nContent-Length: 9\r\n\r\n" + hidden, b"400"),
                        (post + b"Transfer-Encoding: chunked\r\n\r\n" + hidden, b"411"),
                        (post + b"Content-Length: 900\r\n\r\n" + hidden, b"408"),
                        (b"GET /" + b"a" * 9000 + b" HTTP/1.1\r\n\r\n", b"414"), (b"\x16\x03\x01\x00\xff\r\n\r\n", b"400"),
                        (b"GET /%00%ff?%=%u&& HTTP/1.1\r\n\r\n", b"404"),
                        (b"GET /x HTTP/1.1\r\nRange: bytes=" + b"0-1," * 2000 + b"0-1\r\n\r\n", b"404"),
                        (b"GET /x HTTP/1.1\r\nRange: bytes=" + b"1" * 8000 + b"-\r\n\r\n", b"404")]:
        reply = exchange(raw)
        assert reply.split()[1] == status and reply.count(b"HTTP/1.1 ") == 1, (raw[:60], reply[:60])
    assert b" 200 " not in exchange(b"GET /login HTTP/1.1\r\n" + b"A: b\r\n" * 10000 + b"\r\n")
    assert exchange(hidden * 3).count(b"HTTP/1.1 200") == 3


def test_tls_is_served_and_one_client_cannot_take_every_connection(running, site):
    chain, key = certificate()
    running(Web(site, WebListen=f"0.0.0.0:{PORT}", WebTLSCertificate=chain, WebTLSKey=key, WebMaxConnections=40))
    context = ssl.create_default_context(cafile=chain)

    def connect():
        return running(context.wrap_socket(socket.create_connection(("127.0.0.1", PORT), 60, ("192.0.2.7", 0)),
                                           server_hostname="localhost"))

    for _ in range(10):
        connect()
    with pytest.raises(OSError):
        connect()
    bob = Visitor("192.0.2.8", tls=context)
    form = bob.get("/login")
    assert form.headers["Set-Cookie"].startswith("__Host-wcsap=") and form.headers["Set-Cookie"].endswith("; Secure")
    assert "max-age" in form.headers["Strict-Transport-Security"]
    assert "Held mail" in bob.submit(form, "/login", name=BOB, password=PASSWORD).text
    assert b"HTTP" not in exchange(b"GET /login HTTP/1.1\r\n\r\n")


def test_without_tls_only_loopback_and_the_proxy_are_served(running, site):
    chain, _ = certificate()
    web = Web(site, WebListen=f"0.0.0.0:{PORT}")
    for overrides, cause in [([], "in the clear"), (["--set", "WebTLSCertificate=none.pem"], "cannot read"),
                             (["--set", f"WebTLSCertificate={chain}"], "no unencrypted PEM key")]:
        done = run([WCSAPD, "--config", site.config, *overrides])
        assert done.status == 78 and cause in done.stderr, done
    site.set(WebProxy="192.0.2.1", WebURL="https://mail.example.org/")
    running(web)
    assert Visitor("192.0.2.1").get("/login").headers["Set-Cookie"].endswith("; Secure")
    with pytest.raises(OSError):
        Visitor("192.0.2.2").get("/login")


def test_the_docs_recipe_for_nginx_works(running, site, scratch):
    chain, key = certificate()
    web = running(Web(site, **dict(line.split() for line in recipe("web.md", "WebListen 127.0.0.1:8025\nWebURL").splitlines())))
    folders = "".join(f"{kind}_temp_path {scratch}/{kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (scratch / "nginx.conf").write_text(
        f"daemon off; pid {scratch}/nginx.pid; events {{}} http {{ access_log off; {folders} server {{ listen 127.0.0.1:443 ssl;"
        f"ssl_certificate {chain}; ssl_certificate_key {key}; {recipe('web.md', 'location')} }} }}")
    running(Process(["nginx", "-e", "stderr", "-c", scratch / "nginx.conf"], scratch / "nginx.out", 443))
    bob = web.visitor(BOB, source="192.0.2.8", port=443, tls=ssl.create_default_context(cafile=chain),
                      headers={"X-Forwarded-For": "192.0.2.99"})
    assert bob.cookie.startswith("__Host-") and web.audit == [f"{BOB} 192.0.2.8 login"]


@pytest.mark.threads
def test_parallel_changes_lose_nothing(web, site):
    held = web.hold(to=(BOB, CAROL))
    visitors = [web.visitor(name) for name in (BOB, CAROL)]

    def work(number):
        visitor = visitors[number % 2]
        added = visitor.post("/list", do="add", effect="block", subject="sender", pattern=f"s{number}@example.net")
        return added.status, visitor.get("/mail").ids, visitor.get("/mail/message", id=held).status

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(work, range(18))) == [(200, [held], 200)] * 18
    assert web.read("data/personal-access-v1.txt").count("\nblock sender") == 18
    assert site.tool("check-config").status == 0
