"""The policy service over one connection: its rate beside two peers, and its memory."""

import shutil
from collections.abc import Iterator
from pathlib import Path

from harness.process import Daemon, Process
from harness.site import Site
from support import Row, policy_rate, policyd_spf_rate, spf_domains, unbound

PORT = "10040"
ROUNDS = 9


def site_in(folder: Path, **settings: object) -> Site:
    return Site(folder, DNSServer="127.0.0.254", PolicyListen=f"127.0.0.1:{PORT}", **settings)


def rate_row(work: str, peer: str, pairs: list[tuple[float, float]], goal: float) -> Row:
    """The round with the median ratio."""
    ours, theirs = sorted(pairs, key=lambda pair: pair[0] / pair[1])[len(pairs) // 2]
    return Row(work, f"{ours:,.0f}/s", f"{peer} {theirs:,.0f}/s", ours / theirs, at_least=goal)


def spf(scratch: Path) -> Iterator[Row]:
    def rates(work: str, target: str) -> Row:
        pairs = [(policy_rate([target], 20_000, "Received-SPF: pass", turn * 30_000), policyd_spf_rate(scratch)) for turn in range(ROUNDS)]
        return rate_row(work, "policyd-spf", pairs, 10)

    # The peer has no other way: spawn(8) hands it a Unix socket.
    address = f"unix:{scratch}/policy"
    with Daemon(site_in(scratch / "unix").set(PolicyListen=address)):
        yield rates("Policy requests on a Unix socket: SPF with 2 includes, 200 domains, new senders, logging on", address)
    site = site_in(scratch / "spf")
    with Daemon(site) as daemon:
        yield rates("The same over TCP", PORT)
        before = daemon.resident_kib()
        policy_rate([PORT], 1_000_000, "Received-SPF: pass", 1_000_000)
        after = daemon.resident_kib()
    yield Row("The daemon's memory after 1,000,000 more requests", f"{after / 1024:.1f} MiB", f"before: {before / 1024:.1f} MiB", after / before, at_most=1.05)
    shutil.rmtree(site.folder)


def greylisting(scratch: Path) -> Row:
    database = scratch / "postgrey"
    database.mkdir()
    shutil.chown(database, "nobody")
    postgrey = Process(["postgrey", "--inet=127.0.0.1:10023", f"--dbdir={database}", "--user=nobody", "--group=nogroup",
                        "--whitelist-clients=/dev/null", "--whitelist-recipients=/dev/null"], scratch / "postgrey.out", 10023)
    with Daemon(site_in(scratch / "grey", CheckingOrder="GREY", EnableGREYCheck=True)), postgrey:
        pairs = [(policy_rate([PORT], 10_000, "greylisted", turn * 20_000), policy_rate(["10023"], 10_000, "Greylisted", turn * 20_000))
                 for turn in range(ROUNDS)]
    return rate_row("New greylist triplets, SPF included for wcsap", "postgrey", pairs, 3)


def measure(scratch: Path) -> Iterator[Row]:
    with unbound(scratch, spf_domains()):
        yield from spf(scratch)
        yield greylisting(scratch)
