"""The web manager on a site, and a visitor who fills in its forms without a browser."""

import functools
import http.client
import itertools
import re
import tempfile
import time
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import urlencode

from .process import Daemon
from .site import SOURCE, Site

PORT = 8025
PASSWORD = "correct horse battery"
BOB, CAROL, POSTMASTER = "bob@example.org", "carol@example.org", "postmaster"
# Leaves an attribute, a textarea, a title and a pre, and is also a template's tag.
MARKUP = """"'></textarea></title></pre><x-evil src=/probe onerror=alert(1)>{{csrf}}&amp;"""
NUMBERS = itertools.count(1)


def routes(access):
    """(method, path) from the table in the docs, which a unit test holds to the program's own."""
    rows = re.findall(r"^\| `(/\S*)` \| ([A-Z, ]+) \| (\w+) \|", (SOURCE / "docs/web.md").read_text(), re.M)
    found = [(method, path) for path, methods, who in rows if who == access for method in methods.split(", ")]
    assert found
    return found


class Page(HTMLParser):
    """A reply. Each of `forms` has the attributes of its tag, and as "fields" what a browser would send."""

    def __init__(self, response):
        super().__init__()
        self.status, self.headers, self.bytes = response.status, response.headers, response.read()
        self.html = self.bytes.decode()
        self.elements, self.forms, self.text, self.notice = [], [], "", ""
        self._open, self._select = ("", {}), None
        self.feed(self.html)

    def handle_starttag(self, tag, pairs):
        attributes = dict(pairs)
        self._open = (tag, attributes)
        self.elements.append(self._open)
        if tag == "form":
            self.forms.append(attributes | {"fields": {}})
        elif tag == "select":
            self._select = attributes["name"]
        elif tag in ("input", "textarea") and "name" in attributes:
            if attributes.get("type") != "checkbox" or "checked" in attributes:
                self.forms[-1]["fields"][attributes["name"]] = attributes.get("value", "")

    def handle_data(self, data):
        tag, attributes = self._open
        self.text += data
        if attributes.get("id") == "notice":
            self.notice += data
        elif tag == "textarea":
            self.forms[-1]["fields"][attributes["name"]] = data.removeprefix("\n").replace("\n", "\r\n")
        elif tag == "option" and ("selected" in attributes or self._select not in self.forms[-1]["fields"]):
            self.forms[-1]["fields"][self._select] = attributes.get("value", data)

    def handle_endtag(self, tag):
        self._open = ("", {})

    def fields(self, action):
        return next(form["fields"] for form in self.forms if form["action"] == action and form.get("method") == "post")

    @property
    def ids(self):
        """Of the messages in a list, in order."""
        return [a["value"] for tag, a in self.elements if a.get("type") == "checkbox" and a.get("name") == "id"]

    def link(self, **wanted):
        return next((a["href"] for tag, a in self.elements if tag == "a" and wanted.items() <= a.items()), None)


class Visitor:
    def __init__(self, source="127.0.0.1", tls=None, headers=(), port=PORT):
        self.source, self.tls, self.headers, self.port, self.cookie = source, tls, dict(headers), port, ""

    def request(self, method, path, fields=None, headers=()):
        options = {"timeout": 60, "source_address": (self.source, 0)}
        connection = (http.client.HTTPSConnection("localhost", self.port, context=self.tls, **options) if self.tls
                      else http.client.HTTPConnection("127.0.0.1", self.port, **options))
        try:
            connection.request(method, path, fields and urlencode(fields, doseq=True), {
                "Cookie": self.cookie, "Content-Type": "application/x-www-form-urlencoded"} | self.headers | dict(headers))
            page = Page(connection.getresponse())
        finally:
            connection.close()
        self.cookie = page.headers.get("Set-Cookie", self.cookie).split(";")[0]
        return page

    def follow(self, page):
        return self.follow(self.request("GET", page.headers["Location"])) if page.status == 303 else page

    def get(self, path, **query):
        return self.follow(self.request("GET", f"{path}?{urlencode(query, doseq=True)}" if query else path))

    @property
    def token(self):
        """What the forms of this visitor's pages carry."""
        return self.get("/password").forms[0]["fields"]["csrf"]

    def post(self, path, **fields):
        return self.follow(self.request("POST", path, {"csrf": self.token} | fields))

    def submit(self, page, action, changes=(), **more):
        """Sends the page's own form, with these fields changed."""
        return self.follow(self.request("POST", action, page.fields(action) | dict(changes) | more))

    def log_in(self, name, password=PASSWORD):
        return self.submit(self.get("/login"), "/login", name=name, password=password)

    @property
    def is_logged_in(self):
        return self.request("GET", "/password").status == 200


@functools.cache
def usual_hash():
    """Made once, because Argon2id is slow on purpose."""
    with tempfile.TemporaryDirectory() as folder:
        site = Site(Path(folder) / "site")
        (site.folder / "state").mkdir()
        assert site.tool("user", "add", BOB, input=PASSWORD).status == 0
        return (site.folder / "data/accounts-v1.txt").read_text().split()[-1]


def spool_word(text):
    return '"' + "".join(chr(b) if 32 <= b < 127 and b not in b'"\\' else f"\\x{b:02x}" for b in text.encode()) + '"'


def spool(site, subject="Hello", sender="ann@example.net", to=(BOB,), body="Hi.", headers="", client="192.0.2.10",
          name="", helo="out.example.net", test="FLT", reason="held by a rule", dangerous=False, age=0):
    """Writes a spool file of format 1, and gives its id. The index learns of it from `quarantine reindex`."""
    number = next(NUMBERS)
    identity, now = f"{number * 0x9e3779b97f4a7c15 % 2**64:016x}", int((time.time() - age) * 1000) + number % 1000
    head = (f"wcsap-spool 1\nid {identity}\nreceived {now}\n"
            f'client {client} 4000 {spool_word(name)} {spool_word(helo)} ESMTP ""\nsender {spool_word(sender)}\n'
            f"subject {spool_word(subject)}\ndangerous {'yes' if dangerous else 'no'}\nlesson -\n")
    head += "".join(f"recipient H {now:015} {spool_word(address)} {test} {spool_word(reason)}\n" for address in to)
    message = f"From: {sender}\nSubject: {subject}\n{headers}\n{body}\n".replace("\n", "\r\n")
    folder = site.folder / "data/quarantine/spool"
    folder.mkdir(parents=True, exist_ok=True)
    (folder / identity).write_bytes(f"{head}\n{message}".encode())
    return identity


class Web(Daemon):
    """wcsapd with the web manager, two recipients and a postmaster. Only local tests run."""

    def __init__(self, site, **settings):
        super().__init__(site)
        self.site = site
        site.write("access.txt", "; The site's own list.\n")
        site.write("recipients.txt", "@example.org =filt\ngone@example.org =nak\n")
        site.set(**{"WebListen": f"127.0.0.1:{PORT}", "CheckingOrder": "FLT", "AccessList": "access.txt",
                    "RecipientList": "recipients.txt"} | settings)
        for folder in ("data", "state"):
            (site.folder / folder).mkdir(exist_ok=True)
        accounts = [f"{BOB} user", f"{CAROL} user", f"{POSTMASTER} admin"]
        site.write("data/accounts-v1.txt", "wcsap-accounts/1\n" + "".join(f"{a} {usual_hash()}\n" for a in accounts))

    def reindex(self):
        done = self.site.tool("quarantine", "reindex")
        assert done.status == 0, done.stderr

    def hold(self, **message):
        identity = spool(self.site, **message)
        self.reindex()
        return identity

    def visitor(self, name, **options):
        visitor = Visitor(**options)
        assert visitor.log_in(name).status == 200
        return visitor

    def read(self, name):
        return (self.site.folder / name).read_bytes().decode()

    @property
    def audit(self):
        """Its lines, without their times."""
        return [line.split(" ", 1)[1] for line in self.read("logs/audit-v1.log").splitlines()]

    def snapshot(self):
        """Every file that a visitor might change."""
        paths = [*self.site.folder.glob("*.ini"), *self.site.folder.glob("*.txt"), *self.site.folder.glob("data/*.txt"),
                 *self.site.folder.glob("data/quarantine/spool/*")]
        return {path: path.read_bytes() for path in paths}
