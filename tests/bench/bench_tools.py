"""why, replay and report on 100,000 and 1,000,000 logged calls."""
import json
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import support
from harness.site import WCSAP, Site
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
