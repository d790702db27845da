"""A link with a fixed round-trip time, for kernels with and without netem."""

import contextlib
import fcntl
import os
import queue
import select
import struct
import subprocess
import threading
import time
from collections.abc import Iterator

# A server that listens on NEAR is reached, late, at FAR.
NEAR, FAR = "203.0.113.65", "203.0.113.66"
TUNSETIFF, IFF_TUN, IFF_NO_PI = 0x400454CA, 0x1, 0x1000


@contextlib.contextmanager
def delayed_link(round_trip: float) -> Iterator[None]:
    """Each packet to FAR comes back after half a round trip, with its addresses swapped. That keeps its checksums."""
    in_flight: queue.SimpleQueue[tuple[float, bytes] | None] = queue.SimpleQueue()
    ending = threading.Event()

    def take() -> None:
        while not ending.is_set():
            if select.select([device], [], [], 0.1)[0] and (packet := os.read(device, 65536))[0] >> 4 == 4:
                in_flight.put((time.monotonic() + round_trip / 2, packet[:12] + packet[16:20] + packet[12:16] + packet[20:]))
        in_flight.put(None)

    def deliver() -> None:
        for due, packet in iter(in_flight.get, None):
            time.sleep(max(due - time.monotonic(), 0))
            os.write(device, packet)

    with open("/dev/net/tun", "r+b", buffering=0) as file:
        device = file.fileno()
        fcntl.ioctl(device, TUNSETIFF, struct.pack("16sH22x", b"delayed", IFF_TUN | IFF_NO_PI))
        subprocess.run(["ip", "-batch", "-"], input=f"address add {NEAR}/30 dev delayed\nlink set delayed up", text=True, check=True)
        threads = [threading.Thread(target=work) for work in (take, deliver)]
        for thread in threads:
            thread.start()
        try:
            yield
        finally:
            ending.set()
            for thread in threads:
                thread.join()
