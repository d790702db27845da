"""wcsapd as a milter, and the mail server's side of that protocol."""

import re
import socket
import struct
from dataclasses import dataclass, field

import pytest

from .gateway import BOB, PLAIN, Holder
from .network import free_port
from .site import recipe

# What Postfix and Sendmail offer: every action and every option.
ALL_ACTIONS, ALL_OPTIONS = 0x1FF, 0x1FFFFF
LEADING_BLANK = 0x100000
NO_REPLY = {b"C": 0x1000, b"H": 0x2000, b"M": 0x4000, b"R": 0x8000, b"L": 0x80, b"N": 0x40000, b"B": 0x80000, b"E": 0}


def packet(letter, data=b""):
    return struct.pack(">I", len(data) + 1) + letter + data


def texts(*words):
    return b"".join((word if isinstance(word, bytes) else word.encode()) + b"\0" for word in words)


@dataclass
class Outcome:
    """`reply` is "accept", "continue", "discard" or an SMTP reply. `changes` are the packets before it, as letter and data."""

    reply: str
    changes: list = field(default_factory=list)

    def of_kind(self, letter):
        return [data for kind, data in self.changes if kind == letter]

    @property
    def removed(self):
        return [data[:-1].decode() for data in self.of_kind(b"-")]

    @property
    def hold_reason(self):
        return next((data[:-1].decode() for data in self.of_kind(b"q")), None)

    @property
    def headers(self):
        """Those that were inserted on top, as they then stand."""
        return [data[4:-1].replace(b"\0", b":").decode() for data in reversed(self.of_kind(b"i"))]


class MilterClient:
    """To a port on loopback or a socket's path. `round_trips` counts the replies that it had to wait for."""

    def __init__(self, where):
        self.socket = socket.socket(socket.AF_INET if isinstance(where, int) else socket.AF_UNIX)
        self.socket.settimeout(60)
        self.socket.connect(("127.0.0.1", where) if isinstance(where, int) else str(where))
        self.stream = self.socket.makefile("rb")
        self.options = self.round_trips = 0

    def read(self):
        """A letter and its data, or None if the milter hung up."""
        try:
            head = self.stream.read(4)
        except ConnectionResetError:
            return None
        body = head and self.stream.read(struct.unpack(">I", head)[0])
        return (body[:1], body[1:]) if body else None

    def negotiate(self, version=6, actions=ALL_ACTIONS, options=ALL_OPTIONS):
        self.socket.sendall(packet(b"O", struct.pack(">III", version, actions, options)))
        letter, data = self.read()
        agreed, wanted, self.options = struct.unpack(">III", data[:12])
        assert letter == b"O" and agreed <= version and not wanted & ~actions and not self.options & ~options
        return self

    def tell(self, letter, data=b"", **macros):
        if macros:
            self.socket.sendall(packet(b"D", letter + texts(*(word for name, value in macros.items() for word in (f"{{{name}}}", value)))))
        self.socket.sendall(packet(letter, data))
        if letter not in NO_REPLY or self.options & NO_REPLY[letter]:
            return Outcome("continue")
        self.round_trips += 1
        changes = []
        while (answer := self.read())[0] not in b"acdy":
            changes.append(answer)
        return Outcome({b"a": "accept", b"c": "continue", b"d": "discard"}.get(answer[0], answer[1][:-1].decode()), changes)

    def greet(self, address="192.0.2.10", name=None, helo="out.example.net", **macros):
        family = b"6" if ":" in address else b"4"
        self.tell(b"C", texts(name or f"[{address}]") + family + struct.pack(">H", 4321) + texts(address), **macros)
        self.tell(b"H", texts(helo))
        return self

    def envelope(self, sender="ann@example.net", to=(BOB,), **macros):
        """The replies to the recipients."""
        self.tell(b"M", texts(f"<{sender}>"), **macros)
        return [self.tell(b"R", texts(f"<{address}>")).reply for address in to]

    def data(self, message=PLAIN, chunk=65535, **macros):
        head, _, body = (b"\r\n" + message).partition(b"\r\n\r\n")
        for header in re.split(rb"\r\n(?![ \t])", head)[1:]:
            name, value = header.replace(b"\r\n", b"\n").split(b":", 1)
            self.tell(b"L", texts(name, value if self.options & LEADING_BLANK else value.removeprefix(b" ")))
        self.tell(b"N")
        for start in range(0, len(body), chunk):
            self.tell(b"B", body[start:start + chunk])
        return self.tell(b"E", **macros)

    def send(self, message=PLAIN, **envelope):
        """The outcome of the message, or of the first recipient that was refused."""
        if refusals := [reply for reply in self.envelope(**envelope) if reply != "continue"]:
            self.tell(b"A")
            return Outcome(refusals[0])
        return self.data(message)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stream.close()
        self.socket.close()


class Milter(Holder):
    """`release_to` is the port of GatewayForward, which sets up our quarantine. `access` is the access list."""

    def __init__(self, site, release_to=None, access="", **settings):
        super().__init__(site)
        self.site, self.port = site, free_port()
        site.set(**{"MilterListen": self.from_docs("MilterListen").split()[1], "CheckingOrder": "FLT RBL SPF",
                    "GatewayForward": release_to and f"127.0.0.1:{release_to}",
                    "AccessList": site.write("access.txt", access)} | settings)

    def from_docs(self, first_line):
        """A recipe of docs/milter.md, with this milter's port."""
        return recipe("milter.md", first_line).replace("10041", str(self.port))

    def connect(self):
        return MilterClient(self.port)

    def greeted(self, address="192.0.2.10", **more):
        return self.connect().negotiate().greet(address, **more)

    def send(self, message=PLAIN, client="192.0.2.10", **envelope):
        with self.greeted(client) as connection:
            return connection.send(message, **envelope)


@pytest.fixture
def milter(running, site):
    """milter(**settings) starts one."""
    return lambda **settings: running(Milter(site, **settings))
