"""How many round trips a client of Exim waits at RCPT for a first-seen sender, when DNS and the sender's server are far.

wcsap runs its four tests and the relay probe, through the documented recipe. Exim's own callout runs alone.
"""

import itertools
import shutil
import smtplib
import statistics
import time
from collections.abc import Iterator
from pathlib import Path

from delayed_link import FAR, NEAR, delayed_link
from harness.dns import DnsServer
from harness.network import free_port
from harness.postfix import Postfix
from harness.process import Process
from harness.servers import Exim, install
from harness.site import Site, recipe
from harness.smtp import certificate
from support import Row

ROUND_TRIP = 0.1
SENDERS = 7
CALLOUT = "  require verify = sender/callout"
ROUTER = "senders:\n  driver = dnslookup\n  domains = *.example\n  transport = remote\n"


def postfix(folder: Path, main: str = "") -> Process:
    return Postfix(folder, NEAR, mailboxes=[f"ann@{domain}" for domain in DOMAINS], main=main)


def postfix_with_tls(folder: Path) -> Process:
    return postfix(folder, "smtpd_tls_security_level = may\nsmtpd_tls_cert_file = {}\nsmtpd_tls_key_file = {}".format(*certificate()))


def exim_with_tls(folder: Path) -> Process:
    folder.mkdir()
    shutil.chown(folder, "Debian-exim", "Debian-exim")
    (folder / "tls.pem").write_text("".join(path.read_text() for path in certificate()))
    config = folder.with_suffix(".conf")
    config.write_text(f"""
primary_hostname = mx.example.net
spool_directory = {folder}/spool
log_file_path = {folder}/%slog
local_interfaces = {NEAR}
keep_environment =
tls_certificate = {folder}/tls.pem
acl_smtp_rcpt = accept local_parts = ann
""")
    return Process(["/usr/sbin/exim4", "-C", config, "-bdf"], folder / "exim.out", 25, NEAR)


# The work, the sender, its server, and the goal. Postfix's kernel holds the first reply under TLS 1.3 back until the
# session ticket before it is acknowledged (RFC 896). That costs any client one more round trip.
CASES = [("a real sender at Postfix", "ann", postfix, 6.5),
         ("a forged sender at Postfix", "nobody", postfix, 6.5),
         ("a real sender at Exim, with STARTTLS", "ann", exim_with_tls, 9.5),
         ("a real sender at Postfix, with STARTTLS", "ann", postfix_with_tls, 9.5)]
# Each sender has a domain, a mail host and a client of its own, so that nothing is cached.
DOMAINS = [f"d{number}.example" for number in range(SENDERS * len(CASES) * 2)]


def round_trips(exim: Exim, user: str, domains: Iterator[tuple[int, str]]) -> float:
    waits = []
    with exim:
        for number, domain in itertools.islice(domains, SENDERS):
            with smtplib.SMTP(exim.address, exim.port, f"out.{domain}", source_address=(f"192.0.2.{number}", 0)) as client:
                client.ehlo()
                client.mail(f"{user}@{domain}")
                began = time.perf_counter()
                code, text = client.rcpt("bob@example.org")
                waits.append(time.perf_counter() - began)
            assert code == (250 if user == "ann" else 550), text
    return statistics.median(waits) / ROUND_TRIP


def measure(scratch: Path) -> Iterator[Row]:
    program = install(scratch / "prefix")
    domains = enumerate(DOMAINS, 10)
    with delayed_link(ROUND_TRIP), DnsServer(53, "127.0.0.254") as dns:
        dns.delay = ROUND_TRIP
        dns.add("2.0.0.127.bl.example", A="127.0.0.2")
        for domain in DOMAINS:
            dns.add(domain, MX=f"10 mx.{domain}", TXT=f"v=spf1 include:_spf.{domain} ~all")
            dns.add(f"_spf.{domain}", TXT="v=spf1 ip4:198.51.100.0/24 -all")
            dns.add(f"mx.{domain}", A=FAR)
        for number, (work, user, senders_server, goal) in enumerate(CASES):
            site = Site(scratch / f"site{number}", DNSServer="127.0.0.254", CheckRBLSite="bl.example")
            site.folder.chmod(0o777)
            acl = recipe("exim.md", "  # wcsap").replace("/usr/bin/wcsap", f"{program} --config {site.config}")
            with senders_server(scratch / f"mx{number}"):
                ours = round_trips(Exim(scratch / f"ours{number}", acl, free_port()), user, domains)
                theirs = round_trips(Exim(scratch / f"theirs{number}", CALLOUT, free_port(), ROUTER), user, domains)
            assert site.log.count(f"\ntest CBV {'verified' if user == 'ann' else 'nomailbox'} ") == SENDERS, site.log
            assert site.log.count(" tls mx.") == (SENDERS if "STARTTLS" in work else 0), site.log
            yield Row(f"Round trips for {work}", f"{ours:.2f}", f"one round trip, {ROUND_TRIP * 1000:.0f} ms", ours, at_most=goal)
            yield Row("The same, beside Exim", f"{ours:.2f}", f"its callout alone {theirs:.2f}", ours / theirs, at_most=1)
