"""Digests as their reader gets them."""

import email
import email.policy
import re
from urllib.parse import parse_qs, urlsplit

from .web import PORT

URL = f"http://127.0.0.1:{PORT}"


class Letter:
    """`links` are those of the entries, in order, and like `off_link` they are paths on the site."""

    def __init__(self, raw):
        self.raw = raw
        self.message = email.message_from_bytes(raw, policy=email.policy.default)
        self.text, self.html = (self.message.get_body([kind]).get_content().replace("\r\n", "\n")
                                for kind in ("plain", "html"))
        self.to = self.message["To"].strip("<>")
        self.subjects = re.findall(r"^\d+\. (.*)$", self.text, re.M)
        self.links = re.findall(rf"^{URL}(/held\S*)$", self.text, re.M)
        (self.off_link,) = re.findall(rf"^{URL}(/digest\S*)$", self.text, re.M)

    @classmethod
    def of(cls, delivery):
        return cls(delivery.wire.removesuffix(b".\r\n").replace(b"\r\n..", b"\r\n."))

    def link_to(self, subject):
        return self.links[self.subjects.index(subject)]


def token_of(link):
    return parse_qs(urlsplit(link).query)["t"][0]
