"""A scripted mail server, for the ways in which real ones misbehave."""

import contextlib
import functools
import ssl
import subprocess
import tempfile
import threading
from pathlib import Path

from .dns import TcpListener
from .network import family_of, wait_for


@functools.cache
def certificate():
    """The paths of a self-signed certificate and its key."""
    folder = Path(tempfile.mkdtemp())
    folder.chmod(0o755)
    subprocess.run("openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost "
                   "-addext subjectAltName=DNS:localhost,IP:127.0.0.3 "
                   "-keyout key.pem -out cert.pem".split(), cwd=folder, check=True, capture_output=True)
    return folder / "cert.pem", folder / "key.pem"


class Session:
    def __init__(self, connection):
        self.connection = connection
        self.commands = []
        self.sender = None
        self.secure = False

    def send(self, text):
        self.connection.sendall(text.replace("\n", "\r\n").encode("utf-8", "surrogateescape") + b"\r\n")

    def read(self):
        line = b""
        while not line.endswith(b"\n"):
            if not (byte := self.connection.recv(1)):
                raise ConnectionError
            line += byte
        return line.decode("utf-8", "surrogateescape").rstrip("\r\n")

    def start_tls(self):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(*certificate())
        self.connection = context.wrap_socket(self.connection, server_side=True)
        self.secure = True


class MailServer:
    """`replies` maps a verb, or "GREETING", to a reply or to a function of the session and the command.

    A function gives the reply, or None for the usual one, or "" if it has answered by itself.
    """

    def __init__(self, address, port=25, mailboxes=("ann@example.net",)):
        self.address, self.port = address, port
        self.mailboxes = set(mailboxes)
        self.extensions = ["8BITMIME"]
        self.replies = {}
        self.sessions = []
        self.closing = threading.Event()

    @property
    def commands(self):
        return [command for session in self.sessions for command in session.commands]

    @property
    def verbs(self):
        return [command.split(" ")[0] for command in self.commands]

    def wait_for_quit(self):
        """A callback does not wait for the reply to QUIT, so it may end before we have read that."""
        wait_for(lambda: self.sessions[-1].commands[-1:] == ["QUIT"], "QUIT")

    def stall(self, *_):
        """A reply function that never answers."""
        self.closing.wait()
        raise ConnectionError

    @staticmethod
    def break_handshake(session, _):
        """A reply function for STARTTLS."""
        session.send("220 Go ahead")
        session.connection.recv(4096)
        return "this is not TLS"

    def _usual_reply(self, session, verb, command):
        if verb == "EHLO":
            lines = ["mx"] + [name for name in self.extensions if name != "STARTTLS" or not session.secure]
            return "".join(f"250-{line}\n" for line in lines[:-1]) + f"250 {lines[-1]}"
        if verb == "RCPT":
            known = command[command.index("<") + 1:command.rindex(">")] in self.mailboxes
            return "250 2.1.5 Ok" if known else "550 5.1.1 User unknown"
        if verb == "STARTTLS":
            session.send("220 Go ahead")
            session.start_tls()
            return ""
        return {"GREETING": "220 mx ESMTP", "QUIT": "221 Bye", "VRFY": "252 Try it"}.get(verb, "250 Ok")

    def _serve(self, connection, *_):
        session = Session(connection)
        self.sessions.append(session)
        command = "GREETING"
        with contextlib.suppress(OSError):
            while True:
                verb = command.split(" ")[0].upper()
                if verb == "MAIL":
                    session.sender = command[command.index("<") + 1:command.rindex(">")]
                reply = self.replies.get(verb)
                reply = reply(session, command) if callable(reply) else reply
                if reply := self._usual_reply(session, verb, command) if reply is None else reply:
                    session.send(reply)
                if verb == "QUIT":
                    break
                command = session.read()
                session.commands.append(command)
        session.connection.close()

    def __enter__(self):
        listener = type("Listener", (TcpListener,), {"address_family": family_of(self.address)})
        self._listener = listener((self.address, self.port), self._serve)
        threading.Thread(target=self._listener.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closing.set()
        self._listener.shutdown()
        self._listener.server_close()
