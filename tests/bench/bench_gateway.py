"""The gateway beside the Postfix behind it."""

import contextlib
import os
import resource
import statistics
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

from harness.gateway import BOB, Gateway
from harness.network import free_port, wait_for
from harness.postfix import Postfix
from harness.site import Site
from support import Row, unbound

MESSAGES, ROUNDS, IDLE = 1000, 5, 1000


def rate(port: int, server: Postfix) -> float:
    """Messages a second: 4 KiB each, on a connection each, 20 at a time. Postfix starts with an empty queue."""
    mailbox = server.folder / "mail" / BOB / "new"
    os.sync()
    began = time.perf_counter()
    subprocess.run(["smtp-source", "-s", "20", "-m", str(MESSAGES), "-l", "4096", "-M", "out.example.net",
                    "-f", "ann@example.net", "-t", BOB, f"127.0.0.1:{port}"], check=True)
    took = time.perf_counter() - began
    wait_for(lambda: mailbox.exists() and len(os.listdir(mailbox)) == MESSAGES, "every message to be delivered", 300)
    for message in mailbox.iterdir():
        message.unlink()
    return MESSAGES / took


def measure(scratch: Path) -> Iterator[Row]:
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    records = ['example.net. 3600 TXT "v=spf1 ip4:127.0.0.1 -all"']
    with unbound(scratch, records), Postfix(scratch / "postfix", port=free_port()) as server:
        site = Site(scratch / "site", DNSServer="127.0.0.254")
        with Gateway(site, server, CheckingOrder=None) as gateway:
            rounds = [(rate(gateway.port, server), rate(server.port, server)) for _ in range(ROUNDS)]
        ours, direct = map(statistics.median, zip(*rounds))
        yield Row("Gateway: messages a second, 20 connections, SPF pass, no scanners", f"{ours:.0f}",
                  f"straight to Postfix: {direct:.0f}", ours / direct, at_least=0.8)

        with Gateway(site, server) as gateway, contextlib.ExitStack() as clients:
            for number in range(IDLE):
                client = clients.enter_context(gateway.connect(f"192.0.2.{number % 200 + 1}"))
                assert client.greeting.startswith("220") and client.hello()
            mebibytes = gateway.resident_kib() / 1024
        yield Row("Gateway: resident memory with 1,000 idle connections", f"{mebibytes:.0f} MiB", "200 MiB",
                  mebibytes / 200, at_most=1)
