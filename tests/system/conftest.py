import contextlib
import os
import shutil
import tempfile
from pathlib import Path

import pytest
from harness import network
from harness.dns import DnsServer
from harness.site import Site
from harness.smtp import MailServer


def pytest_configure():
    if not os.environ.get("WCSAP_SANDBOX"):
        raise pytest.UsageError("the system tests run only in their sandbox: use scripts/test or tests/system/run")
    network.enter_private_network()


@pytest.fixture
def scratch():
    """A folder that the servers' own users can enter, unlike tmp_path."""
    folder = Path(tempfile.mkdtemp())
    folder.chmod(0o755)
    yield folder
    shutil.rmtree(folder, ignore_errors=True)


@pytest.fixture
def running(scratch):
    """running(server) starts a server, and stops it when the test ends."""
    with contextlib.ExitStack() as stack:
        yield stack.enter_context


@pytest.fixture
def dns(running):
    return running(DnsServer())


@pytest.fixture
def site(scratch, dns):
    return Site(scratch / "site", DNSServer=dns.address)


@pytest.fixture
def mx(running, dns):
    """The mail server of example.net, where only ann has a mailbox."""
    dns.add("example.net", MX="10 mx.example.net")
    dns.add("mx.example.net", A="198.51.100.25")
    return running(MailServer("198.51.100.25"))
