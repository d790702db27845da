"""Servers that a test starts, and ends by their process ids."""

import contextlib
import os
import signal
import socket
import subprocess

from .network import accepts_connections, wait_for
from .site import WCSAPD, assert_no_sanitizer_report


class Process:
    """A server in the foreground, with its output in a file."""

    def __init__(self, command, output_path, port=None, address="127.0.0.1"):
        self.command = [str(word) for word in command]
        self.output_path = output_path
        self.address, self.port = address, port

    @property
    def output(self):
        return self.output_path.read_text(errors="replace")

    @property
    def pid(self):
        return self.process.pid

    def is_ready(self):
        return accepts_connections(self.address, self.port)

    def start(self):
        with open(self.output_path, "w") as output:
            self.process = subprocess.Popen(self.command, stdin=subprocess.DEVNULL, stdout=output, stderr=output,
                                            start_new_session=True)
        wait_for(lambda: self.process.poll() is not None or self.is_ready(), f"{self.command[0]} to start", 60)
        assert self.process.poll() is None, self.output
        return self

    def stop(self, how=signal.SIGTERM):
        """Gives the exit status."""
        self.process.send_signal(how)
        try:
            return self.process.wait(40)
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self.pid, signal.SIGKILL)

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()


class Daemon(Process):
    """wcsapd on a site's settings. It must end cleanly unless the test killed it."""

    def __init__(self, site):
        super().__init__([WCSAPD, "--config", site.config], site.folder / "wcsapd.out")

    def is_ready(self):
        return "wcsapd: ready" in self.output

    def peak_kib(self):
        return self.resident_kib("VmHWM")

    def resident_kib(self, measure="VmRSS"):
        with open(f"/proc/{self.pid}/status") as status:
            return next(int(line.split()[1]) for line in status if line.startswith(measure))

    def __exit__(self, *_):
        status = self.stop()
        assert_no_sanitizer_report(self.output)
        assert status in (0, -signal.SIGKILL), self.output


class PolicyClient:
    """Postfix's side of the policy protocol, to a port on loopback or a socket's path."""

    USUAL = {"request": "smtpd_access_policy", "protocol_state": "RCPT", "client_address": "192.0.2.10",
             "helo_name": "out.example.net", "sender": "ann@example.net", "recipient": "bob@example.org"}

    def __init__(self, where):
        self.socket = socket.socket(socket.AF_INET if isinstance(where, int) else socket.AF_UNIX)
        self.socket.settimeout(60)
        self.socket.connect(("127.0.0.1", where) if isinstance(where, int) else str(where))
        self.stream = self.socket.makefile("rb")

    @classmethod
    def encode(cls, **attributes):
        return "".join(f"{name}={value}\n" for name, value in (cls.USUAL | attributes).items()).encode() + b"\n"

    def send(self, **attributes):
        self.socket.sendall(self.encode(**attributes))

    def receive(self):
        """The action, or None if the server hung up."""
        line = self.stream.readline()
        if not line:
            return None
        assert line.startswith(b"action=") and self.stream.readline() == b"\n", line
        return line.decode().removeprefix("action=").rstrip("\n")

    def ask(self, **attributes):
        self.send(**attributes)
        return self.receive()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stream.close()
        self.socket.close()
