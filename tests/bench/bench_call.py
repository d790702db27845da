"""One call as a whole process: cold, warm, and with a large list or store."""

import shutil
import statistics
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

from harness.dns import DnsServer
from harness.site import WCSAP, Site, run
from support import Row, median_times

ROUND_TRIP = 0.05
LISTS = [f"bl{number}.example" for number in range(3)]
MILLION = 1_000_000
SPFQUERY = ["spfquery.libspf2", "--ip", "192.0.2.10", "--sender", "ann@example.net", "--helo", "out.example.net"]
PYSPF = ["/usr/bin/python3", "-c", "import spf; print(spf.check2('192.0.2.10', 'ann@example.net', 'out.example.net')[0])"]


def fill_zone(dns: DnsServer) -> None:
    dns.ttl = 3600
    dns.add("example.net", TXT="v=spf1 " + "".join(f"include:i{number}.example " for number in range(4)) + "-all")
    for number in range(4):
        dns.add(f"i{number}.example", TXT=f"v=spf1 ip4:{'192.0.2' if number == 3 else '198.51.100'}.0/24 -all")
    for zone in LISTS:
        dns.add(f"2.0.0.127.{zone}", A="127.0.0.2")


def round_trips(command: list[str], expect: str, state: Path) -> float:
    times = []
    for _ in range(11):
        shutil.rmtree(state, ignore_errors=True)
        began = time.perf_counter()
        output = run(command).stdout
        times.append(time.perf_counter() - began)
        assert expect in output, output
    return statistics.median(times) / ROUND_TRIP


def cold_and_warm(site: Site, dns: DnsServer, scratch: Path) -> Iterator[Row]:
    dns.delay = ROUND_TRIP
    state = site.folder / "state"
    peers = f"spfquery {round_trips(SPFQUERY, 'pass', state):.1f}, pyspf {round_trips(PYSPF, 'pass', state):.1f}, for SPF alone"
    ours = round_trips(site.command(), "Accepted by WCSAP SPF", state)
    yield Row("Cold call, in round trips of 50 ms: 3 lists, SPF with 4 includes", f"{ours * ROUND_TRIP * 1000:.0f} ms", peers, ours, at_most=2.6)

    dns.delay = 0
    dns.questions.clear()
    true, warm = median_times([["/bin/true"], site.command()], scratch)
    resident = int(run(["/usr/bin/time", "-f", "%M", *site.command()]).stderr) / 1024
    sent = len(dns.questions)
    spfquery, pyspf = (peer / true for peer in median_times([SPFQUERY, PYSPF], scratch, runs=10, rounds=2))
    yield Row("The same call again, against `/bin/true`", f"{warm * 1000:.2f} ms",
              f"{true * 1000:.2f} ms (spfquery {spfquery:.1f}×, pyspf {pyspf:.0f}×)", warm / true, at_most=2.5)
    yield Row("Its DNS packets", str(sent), "", sent, at_most=0)
    yield Row("Its resident memory, against 8 MiB", f"{resident:.1f} MiB", "", resident / 8, at_most=1)


def compare(work: str, large: Site, small: Site, scratch: Path) -> Row:
    for site in large, small:
        result = site.check()
        assert (result.reply, result.stderr) == ("250 2.1.0 Accepted by WCSAP SPF", ""), result
    ours, base = median_times([large.command(), small.command()], scratch)
    return Row(work, f"{ours * 1000:.2f} ms", f"{base * 1000:.2f} ms", ours / base, at_most=1.2)


def large_lists(large: Site, small: Site, scratch: Path) -> Iterator[Row]:
    kinds = {"addresses": ("IP", lambda i: f"10.{i >> 16}.{i >> 8 & 255}.{i & 255}"),
             "networks": ("IP", lambda i: f"{11 + (i >> 16)}.{i >> 8 & 255}.{i & 255}.0/{24 + i % 8}"),
             "domains": ("FROMDOMAIN", lambda i: f".d{i}.example")}
    for kind, (field, entry) in kinds.items():
        for site, count in (large, MILLION), (small, 10):
            site.write("list.txt", "".join(f"{entry(i)}\n" for i in range(count)))
            site.rules(f"Reject if %{field}% in file list.txt")
        yield compare(f"A rule with 1,000,000 {kind} in a file, against 10", large, small, scratch)
    for site in large, small:
        site.rules("")


def large_store(large: Site, small: Site, scratch: Path) -> Row:
    subprocess.run([WCSAP.with_name("fill_store"), large.folder / "state", str(MILLION)], check=True)
    return compare("A store of 1,000,000 entries, against an empty one", large, small, scratch)


def measure(scratch: Path) -> Iterator[Row]:
    # On the resolver's own port, where the peers look too.
    with DnsServer(53, "127.0.0.254") as dns:
        fill_zone(dns)
        large, small = (Site(scratch / name, DNSServer=dns.address, CheckRBLSite=LISTS) for name in ("large", "small"))
        yield from cold_and_warm(small, dns, scratch)
        yield from large_lists(large, small, scratch)
        yield large_store(large, small, scratch)
