"""The milter beside rspamd on signed mail, and the DNS round trips that a client waits for after its final dot."""

import os
import random
import smtplib
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from harness.dns import DnsServer
from harness.gateway import BOB
from harness.milter import Milter, MilterClient
from harness.network import free_port, wait_for
from harness.postfix import Postfix
from harness.process import Process
from harness.signing import publish, rsa_key, signed
from harness.site import Site
from support import Row

DOMAINS, MESSAGES, ROUNDS = 20, 200, 5
RSPAMD_PORT = 11332
ROUND_TRIP = 0.1
HEADERS = (b"from", b"to", b"subject", b"date", b"message-id", b"mime-version", b"content-type")

# Gives a milter the message of a domain.
Sender = Callable[[Process, str, bytes], object]


def signed_mail(dns: DnsServer, domain: str, key_number: int) -> bytes:
    """10 KB of text under an RSA-2048 signature, from a domain whose SPF and DMARC records it publishes."""
    dice, key = random.Random(domain), rsa_key(2048, key_number)
    dns.add(domain, TXT="v=spf1 ip4:192.0.2.10 -all")
    dns.add(f"_dmarc.{domain}", TXT="v=DMARC1; p=reject")
    publish(dns, domain, key=key)
    words = "the of and to in is you that it for on are with as meeting report tomorrow invoice attached regards".split()
    text = "".join(" ".join(dice.choices(words, k=14)) + "\r\n" for _ in range(200))[:9000].rstrip() + "\r\n"
    head = (f"From: Ann <ann@{domain}>\r\nTo: bob@example.org\r\nSubject: Figures\r\nDate: Mon, 1 Jan 2024 12:00:00 +0000\r\n"
            f"Message-ID: <1@{domain}>\r\nMIME-Version: 1.0\r\nContent-Type: text/plain; charset=us-ascii\r\n\r\n")
    return signed((head + text).encode(), domain, key=key, headers=HEADERS)


def send(port: int, domain: str, message: bytes) -> float:
    """On a connection of its own, with a write for each packet. Gives the seconds from the first header to the reply."""
    with MilterClient(port) as client:
        client.negotiate().greet(helo=f"out.{domain}").envelope(f"ann@{domain}")
        began = time.perf_counter()
        changes = b"".join(data for _, data in client.data(message).changes)
        took = time.perf_counter() - began
        client.tell(b"Q")
    assert all(f"{method}=pass".encode() in changes for method in ("spf", "dkim", "dmarc")), changes
    return took


def family_of(pid: int) -> list[int]:
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return [pid, *(member for child in children for member in family_of(int(child)))]


def processor_seconds(server: Process) -> float:
    """User and system time, of all its processes and threads. The number is that of clock_getcpuclockid(3)."""
    return sum(time.clock_gettime(~pid << 3 | 2) for pid in family_of(server.pid))


def milliseconds_each(server: Process, mail: dict[str, bytes], sender: Sender) -> float:
    before = processor_seconds(server)
    for _ in range(MESSAGES // len(mail)):
        for domain, message in mail.items():
            sender(server, domain, message)
    return (processor_seconds(server) - before) * 1000 / MESSAGES


def rspamd(folder: Path, config: Path) -> Process:
    folder.mkdir(mode=0o777)
    folder.chmod(0o777)
    share = "/usr/share/rspamd"
    places = {"RUNDIR": folder, "DBDIR": folder, "SHAREDIR": share, "PLUGINSDIR": f"{share}/plugins"}
    return Process(["rspamd", "-f", "-u", "nobody", "-g", "nogroup", "-c", config,
                    *(f"--var={name}={place}" for name, place in places.items())], folder / "rspamd.out", RSPAMD_PORT)


def measure(scratch: Path) -> Iterator[Row]:
    with DnsServer(53) as dns:
        dns.ttl = 3600
        mail = {f"d{number}.example": signed_mail(dns, f"d{number}.example", number) for number in range(DOMAINS)}
        with Milter(Site(scratch / "site", DNSServer=dns.address), EnableDMARCCheck=True) as milter:
            if "WCSAP_SHARED" in os.environ:
                with rspamd(scratch / "rspamd", Path(os.environ["WCSAP_SHARED"], "auth/rspamd.conf")) as peer:
                    yield beside_rspamd(milter, peer, mail, "sent to it directly", lambda server, *what: send(server.port, *what))
                    yield behind_postfix(scratch / "postfix", milter, peer, mail)
            else:
                print("WCSAP_SHARED is not set, so rspamd has no settings and is left out", file=sys.stderr)

            large = signed(mail["d0.example"] + b"A line of a large message.\r\n" * 750_000, "d0.example", key=rsa_key(2048, 0))
            send(milter.port, "d0.example", large)
            peak = milter.peak_kib() / 1024
            yield Row("Signatures: peak resident memory, after those messages and one of 21 MB", f"{peak:.0f} MiB", "40 MiB",
                      peak / 40, at_most=1)

            # The client sends its whole message at once, so none of the wait hides behind the body.
            dns.delay = ROUND_TRIP
            waits = [send(milter.port, f"new{number}.example", signed_mail(dns, f"new{number}.example", 0)) for number in range(15)]
            wait = statistics.median(waits)
            yield Row("Signatures: the wait for the reply to a message, with nothing cached", f"{wait * 1000:.0f} ms",
                      f"one DNS round trip: {ROUND_TRIP * 1000:.0f} ms", wait / ROUND_TRIP, at_most=1.3)


def beside_rspamd(milter: Milter, peer: Process, mail: dict[str, bytes], how: str, sender: Sender) -> Row:
    rounds = [[milliseconds_each(server, mail, sender) for server in (milter, peer)] for _ in range(1 + ROUNDS)]
    ours, theirs = map(statistics.median, zip(*rounds[1:]))  # The first round fills the caches.
    return Row(f"Signatures: the milter's processor time for a signed 10 KB message, {how}", f"{ours:.3f} ms",
               f"rspamd: {theirs:.2f} ms", ours / theirs, at_most=1 / 6)


def behind_postfix(folder: Path, milter: Milter, peer: Process, mail: dict[str, bytes]) -> Row:
    smtp_ports = {server.port: free_port() for server in (milter, peer)}
    services = "".join(f"127.0.0.1:{smtp_port} inet n - n - - smtpd -o smtpd_milters=inet:127.0.0.1:{milter_port}\n"
                       for milter_port, smtp_port in smtp_ports.items())

    def send_by_smtp(server: Process, domain: str, message: bytes) -> None:
        with smtplib.SMTP("127.0.0.1", smtp_ports[server.port], f"out.{domain}", source_address=("192.0.2.10", 0)) as client:
            client.sendmail(f"ann@{domain}", [BOB], message)

    with Postfix(folder, port=free_port(), master=services) as postfix:
        row = beside_rspamd(milter, peer, mail, "behind Postfix", send_by_smtp)
        wait_for(lambda: len(postfix.messages()) == 2 * (1 + ROUNDS) * MESSAGES, "every message to be delivered", 300)
    assert all(b"dkim=pass" in text and b"dmarc=pass" in text for text in postfix.messages())
    return row
