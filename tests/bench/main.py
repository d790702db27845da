"""Runs each bench_*.py, whose measure(scratch) yields rows, and prints them as a table."""

import importlib
import sys
import tempfile
from pathlib import Path

from harness import network


def main(wanted: list[str]) -> int:
    known = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
    if unknown := set(wanted) - set(known):
        sys.exit(f"no benchmark {', '.join(sorted(unknown))}; there are: {', '.join(known)}")
    network.enter_private_network()
    print("| work | wcsap | beside | ratio | goal |\n|---|---|---|---|---|", flush=True)
    missed = 0
    for name in wanted or known:
        # On a real disk: the sandbox's own folders are in memory or behind an overlay.
        with tempfile.TemporaryDirectory(dir="/tmp") as scratch:
            Path(scratch).chmod(0o755)
            for row in importlib.import_module(f"bench_{name}").measure(Path(scratch)):
                print(row, flush=True)
                missed += not row.met
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
