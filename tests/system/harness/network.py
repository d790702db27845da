import ctypes
import socket
import subprocess
import time
from pathlib import Path

CLONE_NEWNET = 0x40000000

# Packets to this address vanish, as they do behind a firewall.
SILENT_ADDRESS = "203.0.113.200"


def enter_private_network():
    """Gives this process a network of its own, so that parallel workers can use the same ports.

    The documentation ranges are routed to loopback without being any interface's addresses: servers can
    listen there, and wcsap takes them for other people's hosts.
    """
    if ctypes.CDLL(None, use_errno=True).unshare(CLONE_NEWNET) != 0:
        raise OSError(ctypes.get_errno(), "unshare")
    commands = f"""
        link set lo up
        route add local 192.0.2.0/24 dev lo
        route add local 198.51.100.0/24 dev lo
        route add local 2001:db8::/32 dev lo
        route add {SILENT_ADDRESS} dev lo
    """
    subprocess.run(["ip", "-batch", "-"], input=commands.strip(), text=True, check=True)
    Path("/proc/sys/net/ipv6/ip_nonlocal_bind").write_text("1")


def family_of(address):
    return socket.AF_INET6 if ":" in address else socket.AF_INET


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, what, seconds=30):
    """Gives the condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited {seconds} s for {what}"
        time.sleep(0.02)
    return value


def accepts_connections(address, port):
    with socket.socket(family_of(address)) as probe:
        return probe.connect_ex((address, port)) == 0
