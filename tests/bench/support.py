"""What the benchmarks share."""

import shlex
import statistics
import subprocess
import json
from dataclasses import dataclass
from pathlib import Path

from harness.process import Process
from harness.site import BUILD


@dataclass
class Row:
    work: str
    ours: str
    beside: str
    ratio: float
    at_most: float | None = None
    at_least: float | None = None

    @property
    def met(self) -> bool:
        return (self.at_most is None or self.ratio <= self.at_most) and (self.at_least is None or self.ratio >= self.at_least)

    def __str__(self) -> str:
        goal = f"≤ {self.at_most:g}" if self.at_most is not None else f"≥ {self.at_least:g}" if self.at_least else ""
        return f"| {self.work} | {self.ours} | {self.beside} | {self.ratio:.3g} | {goal}{'' if self.met else ' MISSED'} |"


def median_times(commands: list[list[str]], scratch: Path, runs: int = 100, rounds: int = 10) -> list[float]:
    """Each command's median wall time in seconds. The commands take turns, so that a busy moment hits them all."""
    report = scratch / "hyperfine.json"
    times: list[list[float]] = [[] for _ in commands]
    for _ in range(rounds):
        subprocess.run(["hyperfine", "-N", "--ignore-failure", "--warmup", "3", "--runs", str(runs), "--export-json", report,
                        *(shlex.join(map(str, command)) for command in commands)], check=True, capture_output=True)
        for samples, result in zip(times, json.loads(report.read_text())["results"]):
            samples += result["times"]
    return [statistics.median(samples) for samples in times]


def unbound(folder: Path, records: list[str]) -> Process:
    """A resolver on 127.0.0.254:53, where the sandbox's resolv.conf points, that knows only these zone-file lines."""
    data = "".join(f"local-data: '{record}'\n" for record in [". 3600 SOA ns. root. 1 1 1 1 3600", *records])
    config = folder / "unbound.conf"
    config.write_text('server:\ninterface: 127.0.0.254\nusername: ""\nchroot: ""\npidfile: ""\nuse-syslog: no\n'
                      f'module-config: "iterator"\nlocal-zone: "." static\n{data}')
    return Process(["unbound", "-d", "-c", config], folder / "unbound.out", 53, "127.0.0.254")


def policy_rate(target: list[str], count: int, expect: str, first: int = 0) -> float:
    """Requests a second over one connection, each from a new sender at one of 200 domains.

    `target` is a port on loopback, unix:PATH, or a command that serves stdin and stdout. Every action must hold `expect`.
    """
    done = subprocess.run([BUILD / "bin/policy_load", str(first), str(count), expect, *map(str, target)],
                          capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return float(done.stdout)


def spf_domains() -> list[str]:
    """The 200 domains of policy_rate(): two includes each, of which the second allows the client."""
    records = ['_a.provider.example. 3600 TXT "v=spf1 ip4:198.51.100.0/24 -all"',
               '_b.provider.example. 3600 TXT "v=spf1 ip4:192.0.2.0/24 -all"']
    spf = "v=spf1 include:_a.provider.example include:_b.provider.example -all"
    return records + [f'd{number}.example. 3600 TXT "{spf}"' for number in range(200)]


def policyd_spf_rate(scratch: Path) -> float:
    """postfix-policyd-spf-python with Debian's settings. It needs unbound(scratch, spf_domains()) running."""
    return policy_rate(["/usr/bin/policyd-spf", "/etc/postfix-policyd-spf-python/policyd-spf.conf"], 2000, "Pass")
