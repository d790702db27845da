"""Postfix with the milter, beside Postfix alone."""

import statistics
from collections.abc import Iterator
from pathlib import Path

from bench_gateway import MESSAGES, ROUNDS, rate
from harness.milter import Milter
from harness.network import free_port
from harness.postfix import Postfix
from harness.site import Site
from support import Row, unbound


def measure(scratch: Path) -> Iterator[Row]:
    milter = Milter(Site(scratch / "site", DNSServer="127.0.0.254"), CheckingOrder=None)
    plain_port = free_port()
    server = Postfix(scratch / "postfix", port=free_port(), main=milter.from_docs("smtpd_milters"),
                     master=f"127.0.0.1:{plain_port} inet n - n - - smtpd -o smtpd_milters=\n")
    with unbound(scratch, ['example.net. 3600 TXT "v=spf1 ip4:127.0.0.1 -all"']), milter, server:
        rounds = [(rate(server.port, server), rate(plain_port, server)) for _ in range(ROUNDS)]
    assert milter.site.log.count("left to the mail server") == MESSAGES * ROUNDS
    ours, alone = map(statistics.median, zip(*rounds))
    yield Row("Milter: messages a second through Postfix, 20 connections, SPF pass, no scanners", f"{ours:.0f}",
              f"Postfix alone: {alone:.0f}", ours / alone, at_least=0.8)
