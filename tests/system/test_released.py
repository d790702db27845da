"""What release 1.0.0 wrote opens whole. tests/released/site is a site that it ran, and shipped/ has its own settings."""

import gzip
import shutil

import pytest
from harness.gateway import BOB, CAROL, Client, sink  # noqa: F401
from harness.network import free_port
from harness.process import Daemon
from harness.site import NO_DECISION, SOURCE, WCSAP, run
from harness.web import Visitor

RELEASED = SOURCE / "tests/released"
DOUBTFUL, INVOICE, LOTTERY = "2615b135330574dc", "182ce033d2f49340", "6032843018042e5d"


@pytest.fixture
def old(site, dns, sink):
    """Only the addresses of the servers around it are changed."""
    shutil.copytree(RELEASED / "site", site.folder, dirs_exist_ok=True)
    for packed in list(site.folder.rglob("*.gz")):
        packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
        packed.unlink()
    site.port = free_port()
    site.settings = dict(line.split(" ", 1) for line in site.config.read_text().splitlines())
    return site.set(DNSServer=dns.address, GatewayListen=f"127.0.0.1:{site.port}", GatewayForward=f"127.0.0.1:{sink.port}")


def test_its_log_is_read_and_replayed(old):
    replay = old.tool("replay", "--json")
    assert [replay.json[key] for key in ("calls", "unchanged", "skipped")] == [13, 13, 5] and "damaged" not in replay.stderr
    assert old.tool("replay", "--json", "--set", "rescode_spf_fail=451").json["changed"] == 1
    assert [(call["action"], call["test"]) for call in old.tool("why", "--json", INVOICE).json["calls"]] == [("quarantine", "ATTACHMENT")]
    report = old.tool("report", "--json").json
    assert [report[key] for key in ("accepted", "rejected", "deferred", "quarantined")] == [3, 5, 1, 3]


@pytest.mark.parametrize("from_export", [False, True])
def test_its_state_is_used(old, mx, dns, from_export):
    dns.add("grey.example", TXT="v=spf1 ?all")
    if from_export:
        shutil.rmtree(old.folder / "state")
        assert old.tool("state", "import", old.folder / "state.export").status == 0
    mx.mailboxes = {"nobody@example.net"}
    assert old.reply() == NO_DECISION and old.reply(FROM="nobody@example.net").startswith("550 5.1.7") and mx.sessions == []
    assert old.reply(FROM="a@grey.example") == NO_DECISION and old.reply(FROM="b@grey.example").startswith("451")


def test_its_held_mail_is_listed_and_released(old, sink):
    rows = lambda *options: [row.split("\t") for row in old.tool("quarantine", "list", *options).stdout.splitlines()]
    assert [(row[0], *row[3:]) for row in rows() + rows("--junk")] == [
        (DOUBTFUL, f"{BOB},{CAROL}", "FLT", "Doubtful"), (INVOICE, BOB, "ATTACHMENT", "Rechnung für Mai"), (LOTTERY, BOB, "CONTENT", "Lottery")]
    assert old.tool("quarantine", "release", DOUBTFUL, INVOICE, LOTTERY).status == 0
    assert sink.recipients == [[BOB, CAROL], [BOB], [BOB]] and rows() == []
    for name, delivery in zip((DOUBTFUL, INVOICE, LOTTERY), sink.deliveries):
        assert delivery.wire == (RELEASED / "site/data/quarantine/spool" / name).read_bytes().split(b"\n\n", 1)[1] + b".\r\n"


def test_its_accounts_and_personal_lists_work(old, running, mx):
    running(Daemon(old))
    bob, postmaster = Visitor(), Visitor()
    assert bob.log_in(BOB).ids == [DOUBTFUL, INVOICE] and "eve@example.net" in bob.get("/list").text
    assert postmaster.log_in("postmaster").status == 200 and "eve@example.net" in postmaster.get("/audit").text
    with Client(old.port) as client:
        client.hello()
        assert "ACCESS" in client.send(sender="eve@example.net")


@pytest.mark.parametrize("name", ["shipped/wcsap.ini", "shipped/wcsap-small-site.ini", "site/every-setting.ini"])
def test_its_settings_files_work_unchanged(scratch, dns, name):
    shutil.copytree((RELEASED / name).parent, scratch / "copy")
    config = scratch / "copy" / name.split("/")[1]
    checked = run([WCSAP, "check-config", "--config", config])
    assert checked.status == 0 and "unknown" not in checked.stderr, checked.stderr
    dns.add("fail.example", TXT="v=spf1 -all", A="198.51.100.7")
    result = run([WCSAP, "--config", config, "--set", f"DNSServer={dns.address}", "IP=192.0.2.10", "CDN=out.example.net",
                  "FROM=a@fail.example", f"RCPT={BOB}"])
    assert (result.status, result.reply[:10]) == (1, "550 5.7.23")
