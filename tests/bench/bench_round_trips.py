"""How many round trips a client of Exim waits at RCPT for a first-seen sender, when DNS and the sender's Postfix are far.

wcsap runs its four tests and the relay probe, through the documented recipe. Exim's own callout runs alone.
"""

import itertools
import smtplib
import statistics
import time
from collections.abc import Iterator
from pathlib import Path

from delayed_link import FAR, NEAR, delayed_link
from harness.dns import DnsServer
from harness.network import free_port
from harness.postfix import Postfix
from harness.servers import Exim, install
from harness.site import Site, recipe
from harness.smtp import certificate
from support import Row

ROUND_TRIP = 0.1
SENDERS = 7
CALLOUT = "  require verify = sender/callout"
ROUTER = "senders:\n  driver = dnslookup\n  domains = *.example\n  transport = remote\n"
TLS = "smtpd_tls_security_level = may\nsmtpd_tls_cert_file = {}\nsmtpd_tls_key_file = {}\n"
# The work, the sender, lines for its server's main.cf, and the goal. After a TLS 1.3 session ticket, Postfix's kernel
# holds the reply to EHLO until the ticket is acknowledged. That costs any client one more round trip.
CASES = [("a real sender", "ann", "", 6.5),
         ("a forged sender", "nobody", "", 6.5),
         ("a real sender, with STARTTLS and no session ticket", "ann", TLS + "tls_ssl_options = NO_TICKET", 9.5),
         ("a real sender, with STARTTLS and Postfix's session ticket", "ann", TLS, None)]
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
        for number, (work, user, tls, goal) in enumerate(CASES):
            site = Site(scratch / f"site{number}", DNSServer="127.0.0.254", CheckRBLSite="bl.example")
            site.folder.chmod(0o777)
            acl = recipe("exim.md", "  # wcsap").replace("/usr/bin/wcsap", f"{program} --config {site.config}")
            with Postfix(scratch / f"mx{number}", NEAR, mailboxes=[f"ann@{domain}" for domain in DOMAINS], main=tls.format(*certificate())):
                ours = round_trips(Exim(scratch / f"ours{number}", acl, free_port()), user, domains)
                theirs = round_trips(Exim(scratch / f"theirs{number}", CALLOUT, free_port(), ROUTER), user, domains)
            assert site.log.count(f"\ntest CBV {'verified' if user == 'ann' else 'nomailbox'} ") == SENDERS, site.log
            assert site.log.count(" tls mx.") == (SENDERS if tls else 0), site.log
            yield Row(f"Round trips for {work}", f"{ours:.2f}", f"one round trip, {ROUND_TRIP * 1000:.0f} ms", ours, at_most=goal)
            yield Row("The same, beside Exim", f"{ours:.2f}", f"its callout alone {theirs:.2f}", ours / theirs, at_most=1)
