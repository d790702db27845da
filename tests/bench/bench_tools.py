"""why, replay and report on 100,000 and 1,000,000 logged calls."""
import itertools
import json
import shutil
import statistics
import subprocess
import timeit
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import support
from harness.site import WCSAP, Site
from harness.web import POSTMASTER, Web
from support import Row

FEW, MANY = 100_000, 1_000_000
MEMORY_LIMIT_MIB = 200


@dataclass
class Cost:
    seconds: float
    cpu_seconds: float
    mib: float


def write_log(site: Site, path: Path, calls: int) -> None:
    """Repeats the site's real calls. Every tenth is instead a refusal from a new network and domain."""
    *passes, refusal = [f"\ncall {block}" for block in site.log.split("\ncall ")[1:]]
    with open(path, "w") as log:
        for number in range(calls):
            if number % 10:
                log.write(passes[number % len(passes)])
            else:
                client = f"2001:db8:{number >> 16:x}:{number & 0xffff:x}::1"
                log.write(refusal.replace("2001:db8::1", client).replace("refused.example", f"r{number}.example"))


def cost_of(site: Site, words: list[str], log: Path, expected: dict[str, int]) -> Cost:
    figures = site.folder / "time.txt"
    done = subprocess.run(["/usr/bin/time", "-f", "%e %U %S %M", "-o", figures, WCSAP, *words, log, "--json", "--config", site.config],
                          capture_output=True, check=True)
    result = json.loads(done.stdout)
    assert {name: result[name] for name in expected} == expected and result["damaged"] == 0, result
    seconds, user, system, kib = map(float, figures.read_text().split())
    return Cost(seconds, user + system, kib / 1024)


def against_grep(site: Site, log: Path) -> Iterator[Row]:
    """The word that every call holds is grep's worst case too."""
    for text, options in [("r500000.example", []), ("2001:db8:7:a120::1", []), ("example", []), ("example", ["--refused"])]:
        ours, grep = support.median_times([[WCSAP, "why", text, *options, log, "--config", site.config],
                                           ["sh", "-c", f"grep -c {text} {log} >{site.folder}/count"]], site.folder, runs=1, rounds=3)
        yield Row(f"`why {' '.join([text, *options])}` on 1,000,000 calls", f"{ours:.2f} s", f"`grep -c` {grep:.2f} s", ours / grep, at_most=3)


def months(site: Site, log: Path) -> Iterator[Row]:
    """The same calls as 90 days' logs, spread evenly over the last 90 times 24 hours."""
    now = datetime.now().astimezone()
    shutil.rmtree(site.folder / "logs")
    (site.folder / "logs").mkdir()
    blocks = log.read_text().split("\ncall ")[1:]
    timed = ((now - timedelta(days=90) * (1 - number / len(blocks)), block) for number, block in enumerate(blocks))
    for date, calls in itertools.groupby(timed, lambda call: call[0].date()):
        (site.folder / f"logs/wcSAP{date:%Y%m%d}.log").write_text(
            "".join(f"\ncall {time.isoformat(timespec='milliseconds')} {block.split(' ', 1)[1]}" for time, block in calls))
    log.unlink()
    assert site.tool("report", "--json").json["calls"] == MANY
    ours, one = support.median_times([[WCSAP, "report", "--since", period, "--config", site.config] for period in ("90d", "1d")],
                                     site.folder, runs=3, rounds=3)
    yield Row("`report` for 90 days", f"{ours * 1000:.0f} ms", f"one day {one * 1000:.0f} ms", ours / one, at_most=3)
    with Web(site) as web:
        postmaster = web.visitor(POSTMASTER)
        ours, one = (statistics.median(timeit.repeat(lambda: postmaster.get("/dashboard", period=period), number=1, repeat=11)) for period in ("90d", "1d"))
        assert "999," in postmaster.get("/dashboard", period="90d").text
    yield Row("The dashboard for 90 days", f"{ours * 1000:.0f} ms", f"one day {one * 1000:.0f} ms", ours / one, at_most=3)


def measure(scratch: Path) -> Iterator[Row]:
    site = Site(scratch / "site", DNSServer="127.0.0.254")
    with support.unbound(scratch, [*support.spf_domains(), 'refused.example. 3600 TXT "v=spf1 -all"']):
        peer = support.policyd_spf_rate(scratch)
        support.policy_rate([str(WCSAP), "policy", "--config", str(site.config)], 1001, "pass")
        assert site.check(IP="2001:db8::1", FROM="ann@refused.example").status == 1
    for calls in (FEW, MANY):
        write_log(site, scratch / f"{calls}.log", calls)

    for words, counted in [(["why", "example"], "matches"), (["replay"], "unchanged"), (["report"], "calls")]:
        def cost(calls: int) -> Cost:
            return cost_of(site, words, scratch / f"{calls}.log", {counted: calls})

        few = [cost(FEW), cost(FEW)]
        many = cost(MANY)
        few += [cost(FEW), cost(FEW)]
        # Processor time, because a long run and a short one do not meet the same neighbours.
        short = sum(one.cpu_seconds for one in few) / len(few)
        name = f"`{words[0]}`"
        if words == ["replay"]:
            rate = MANY / many.seconds
            yield Row(f"{name}, calls a second", f"{rate:,.0f}", f"policyd-spf {peer:,.0f}", rate / peer, at_least=20)
        yield Row(f"{name}, CPU time for 1,000,000 calls", f"{many.cpu_seconds:.1f} s", f"100,000 calls {short:.2f} s",
                  many.cpu_seconds / short, at_most=12)
        yield Row(f"{name}, memory for 1,000,000 calls", f"{many.mib:.0f} MiB ({few[0].mib:.0f} for 100,000)",
                  f"{MEMORY_LIMIT_MIB} MiB", many.mib / MEMORY_LIMIT_MIB, at_most=1)
    yield from against_grep(site, scratch / f"{MANY}.log")
    yield from months(site, scratch / f"{MANY}.log")
