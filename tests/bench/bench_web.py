"""The first page of held mail, with 100,000 messages against 100."""

import contextlib
import http.client
import statistics
import time
from collections.abc import Iterator
from pathlib import Path

from harness.site import Site
from harness.web import BOB, PORT, POSTMASTER, Visitor, Web, spool
from support import Row

PAGES = [("a recipient's", BOB, "/mail"), ("the postmaster's", POSTMASTER, "/mail"),
         ("the postmaster's, by subject", POSTMASTER, "/mail?sort=subject")]


def filled_site(folder: Path, count: int, port: int) -> Web:
    web = Web(Site(folder, DNSServer="127.0.0.254"), WebListen=f"127.0.0.1:{port}")
    for number in range(count):
        spool(web.site, subject=f"Offer {number * 7919 % count}", sender=f"s{number}@d{number % 200}.example",
              age=86400 * number / count)
    web.reindex()
    return web


def page_time(visitor: Visitor, path: str, runs: int = 20) -> list[float]:
    """Seconds for each of some requests on one connection, without parsing the page."""
    times = []
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", visitor.port)) as connection:
        for _ in range(runs):
            start = time.perf_counter()
            connection.request("GET", path, headers={"Cookie": visitor.cookie})
            page = connection.getresponse().read()
            times.append(time.perf_counter() - start)
            assert page.count(b'name="id"') == 50
    return times


def measure(scratch: Path) -> Iterator[Row]:
    with filled_site(scratch / "few", 100, PORT) as few, filled_site(scratch / "many", 100_000, PORT + 1) as many:
        for whose, name, path in PAGES:
            visitors = [few.visitor(name, port=PORT), many.visitor(name, port=PORT + 1)]
            assert "of 100,000" in visitors[1].get(path).text
            samples: list[list[float]] = [[], []]
            for _ in range(10):
                for times, visitor in zip(samples, visitors):
                    times += page_time(visitor, path)
            small, large = map(statistics.median, samples)
            yield Row(f"First page of 100,000 held messages, {whose}", f"{large * 1000:.2f} ms",
                      f"with 100: {small * 1000:.2f} ms", large / small, at_most=2)
