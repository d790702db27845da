"""wcsapd as a gateway, a client that sends exactly what it is told, and a server that keeps what it gets."""

import socket
import ssl
from dataclasses import dataclass
from email.message import EmailMessage
from email.policy import SMTP

import pytest

from .network import family_of, free_port
from .postfix import Postfix
from .process import Daemon
from .smtp import MailServer, certificate

BOB, CAROL, DAVE = "bob@example.org", "carol@example.org", "dave@example.org"
MAILBOXES = (BOB, CAROL, DAVE, "postmaster@example.org")
HEAD = b"From: ann@example.net\r\nTo: bob@example.org\r\nSubject: Hello\r\n"
PLAIN = HEAD + b"\r\nHow are you?\r\n"


def compose(text="How are you?", subject="Hello", files=()):
    """`files` are pairs of a name and bytes."""
    message = EmailMessage(SMTP)
    message["From"], message["To"], message["Subject"] = "ann@example.net", BOB, subject
    message.set_content(text)
    for name, content in files:
        message.add_attachment(content, "application", "octet-stream", filename=name)
    return bytes(message)


def stuffed(message):
    return (b"\r\n" + message).replace(b"\r\n.", b"\r\n..")[2:] + b".\r\n"


def tls_settings():
    return dict(zip(("GatewayCertificate", "GatewayKey"), certificate()))


class Client:
    """A reply is a string with its lines joined by line feeds, and empty if the gateway hung up."""

    def __init__(self, port, address="192.0.2.10"):
        server = "::1" if family_of(address) == socket.AF_INET6 else "127.0.0.1"
        self.socket = socket.create_connection((server, port), 60, (address, 0))
        self.stream = self.socket.makefile("rb")
        self.greeting = self.read()

    def read(self):
        lines = [self.stream.readline()]
        while lines[-1][3:4] == b"-":
            lines.append(self.stream.readline())
        return "\n".join(line.decode("ascii").removesuffix("\r\n") for line in lines)

    def say(self, line):
        self.socket.sendall((line if isinstance(line, bytes) else line.encode()) + b"\r\n")
        return self.read()

    def hello(self, name="out.example.net"):
        """The extensions."""
        return [line[4:] for line in self.say(f"EHLO {name}").split("\n")[1:]]

    def start_tls(self, command="STARTTLS"):
        assert self.say(command).startswith("220")
        context = ssl.create_default_context(cafile=certificate()[0])
        self.socket = context.wrap_socket(self.socket, server_hostname="localhost")
        self.stream = self.socket.makefile("rb")

    def envelope(self, sender="ann@example.net", to=(BOB,)):
        """The replies to the recipients."""
        assert (reply := self.say(f"MAIL FROM:<{sender}>")).startswith("250"), reply
        return [self.say(f"RCPT TO:<{address}>") for address in to]

    def data(self, wire):
        assert (reply := self.say("DATA")).startswith("354"), reply
        self.socket.sendall(wire)
        return self.read()

    def send(self, message=PLAIN, **envelope):
        """The reply to the message, or to the first recipient that was refused."""
        refusals = [reply for reply in self.envelope(**envelope) if not reply.startswith("250")]
        return refusals[0] if refusals else self.data(stuffed(message))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stream.close()
        self.socket.close()


@dataclass
class Delivery:
    recipients: list
    wire: bytes


class Sink(MailServer):
    """Keeps each message as it came over the wire, up to its final dot. `verdict` is the reply to that."""

    def __init__(self):
        super().__init__("127.0.0.1", free_port(), (*MAILBOXES, "postmaster"))
        self.extensions = ["SIZE 100000000", "8BITMIME", "SMTPUTF8", "DSN"]
        self.deliveries = []
        self.verdict = "250 2.0.0 Queued"
        self.replies["DATA"] = self.receive

    def receive(self, session, _):
        session.send("354 Go on")
        wire = bytearray()
        while not wire.endswith(b"\r\n.\r\n"):
            if not (piece := session.connection.recv(1 << 16)):
                raise ConnectionError
            wire += piece
        start = max(i for i, command in enumerate(session.commands) if command.startswith("MAIL"))
        named = [line[line.index("<") + 1:line.rindex(">")] for line in session.commands[start:] if line.startswith("RCPT")]
        if self.verdict.startswith("250"):
            self.deliveries.append(Delivery([address for address in named if address in self.mailboxes], bytes(wire)))
        return self.verdict

    @property
    def recipients(self):
        return [delivery.recipients for delivery in self.deliveries]


class Holder(Daemon):
    """A daemon with a quarantine, on `site`."""

    def quarantine(self, *words):
        return self.site.tool("quarantine", *words)

    def held(self, *options):
        """The rows of `list`: id, time, sender, recipients, test, subject."""
        listed = self.quarantine("list", *options)
        assert listed.status == 0, listed.stderr
        return [row.split("\t") for row in listed.stdout.splitlines()]

    def held_by(self, *options):
        return [row[4] for row in self.held(*options)]


class Gateway(Holder):
    """In front of `server`, for example.org. `access` is the access list."""

    def __init__(self, site, server, recipients="@example.org =filt\n", access="", **settings):
        super().__init__(site)
        self.site, self.port = site, free_port()
        usual = {"GatewayListen": f"{settings.pop('listen', '127.0.0.1')}:{self.port}",
                 "GatewayForward": f"{server.address}:{server.port}", "CheckingOrder": "FLT RBL SPF",
                 "RecipientList": site.write("recipients.txt", recipients), "AccessList": site.write("access.txt", access)}
        site.set(**usual | settings)

    def connect(self, address="192.0.2.10"):
        return Client(self.port, address)

    def greeted(self, address="192.0.2.10"):
        client = self.connect(address)
        client.hello()
        return client

    def send(self, message=PLAIN, client="192.0.2.10", **envelope):
        with self.greeted(client) as connection:
            return connection.send(message, **envelope)


@pytest.fixture
def sink(running):
    return running(Sink())


@pytest.fixture
def gateway(running, site, sink):
    """gateway(**settings) starts one in front of the sink."""
    return lambda **settings: running(Gateway(site, sink, **settings))


@pytest.fixture
def postfix(running, scratch):
    """postfix(lines of main.cf) starts one. It adds no Date or Message-ID, though its client is on the same host."""
    return lambda main="": running(Postfix(scratch / "postfix", port=free_port(), mailboxes=MAILBOXES,
                                           main=f"local_header_rewrite_clients =\n{main}"))
