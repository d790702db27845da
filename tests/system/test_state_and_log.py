import datetime
import random
import re
import resource
import shutil
import subprocess
import time

import pytest
from harness.site import NO_DECISION, run


@pytest.fixture
def data_file(site):
    return site.folder / "state/store-v1/data.mdb"


@pytest.mark.release_only
def test_200_parallel_calls_with_kills_leave_a_whole_log_and_a_sound_store(site, dns, mx, data_file):
    site.set(CheckRBLSite="bl.example", CBVDomainBudget=1000, CBVHostBudget=1000, TotalWaitTime=60, DNSTimeout=30)
    mx.mailboxes |= {f"u{i}@example.net" for i in range(200)}
    chance = random.Random(1)
    calls = []
    for i in range(200):
        calls.append(subprocess.Popen(site.command(JSON=1, IP=f"192.0.2.{i}", FROM=f"u{i}@example.net"), text=True,
                                      stdout=subprocess.PIPE, stderr=subprocess.PIPE))
        if i % 4 == 0:
            time.sleep(chance.random() / 200)
            calls[max(i - chance.choice([0, 0, 4, 20]), 0)].kill()
    outputs = [call.communicate() for call in calls]
    finished = [output for call, output in zip(calls, outputs) if call.returncode != -9]
    assert 150 <= len(finished) < 200
    assert all('"code":250' in stdout and "store" not in stderr for stdout, stderr in finished)

    blocks = site.log.split("\ncall ")[1:]
    assert all(re.fullmatch(r"\S+ (\w+) command wcsap-log/1\nrequest .*\nreply 250 [^\n]*\nend \1 \S+\n", block, re.S) for block in blocks)
    assert {re.search(r'"id":"(\w+)"', stdout)[1] for stdout, _ in finished} <= {block.split()[1] for block in blocks}
    assert run(["mdb_dump", data_file.parent]).status == 0
    after = site.check(FROM="nobody@example.net")
    assert after.status == 1 and "store" not in after.stderr


@pytest.mark.parametrize("damage", ["garbage", "cut", "garbled pages", "zeroed pages", "lock"])
def test_a_damaged_store_is_set_aside(site, mx, data_file, damage):
    site.check()
    sound = data_file.read_bytes()
    noise = random.Random(2).randbytes(len(sound))
    if damage == "lock":
        data_file.with_name("lock.mdb").write_bytes(noise[:100])
    else:
        data_file.write_bytes({"garbage": noise, "cut": sound[:8192], "garbled pages": sound[:8192] + noise[8192:],
                               "zeroed pages": sound[:8192].ljust(len(sound), b"\0")}[damage])
    result = site.check()
    assert result.reply == NO_DECISION
    if damage != "lock":
        assert "set aside" in result.stderr and "set aside" in site.log and (site.folder / "state/store-v1.damaged").is_dir()
    after = site.check(FROM="nobody@example.net")
    assert (after.status, after.stderr) == (1, "")


@pytest.mark.release_only
def test_no_damage_to_the_store_crashes_a_call_or_refuses_mail(site, dns, mx, data_file):
    site.set(CBVDomainBudget=1000, CBVHostBudget=1000, OpenRelayCheck=False)
    mx.replies["RCPT"] = "250 Ok"
    for i in range(60):
        site.check(FROM=f"u{i}@example.net")
    sound = data_file.read_bytes()
    chance = random.Random(3)
    for turn in range(200):
        damaged = bytearray(sound)
        for _ in range(chance.choice([1, 3, 30])):
            start = chance.randrange(len(sound) // 4096) * 4096 + chance.choice([0, 8, 10, 12, 14, 16, chance.randrange(4096)])
            size = min(chance.choice([1, 2, 64, 512, 4096]), len(sound) - start)
            damaged[start:start + size] = chance.randbytes(size)
        shutil.rmtree(data_file.parent, ignore_errors=True)
        data_file.parent.mkdir()
        data_file.write_bytes(damaged)
        result = site.check(FROM=f"u{chance.randrange(90)}@example.net")
        assert (result.status, result.reply) == (0, NO_DECISION), f"turn {turn}: {result.stderr}"


@pytest.mark.parametrize("how", ["read-only", "full", "file size limit", "not a folder"])
def test_an_unusable_store_and_log_warn_and_refuse_nothing_more(site, dns, mx, scratch, how):
    disk = scratch / "disk"
    disk.mkdir()
    site.set(StateDir=disk / "state", LogDir=disk / "logs", CheckingOrder="SPF CBV GREY", EnableGREYCheck=True)
    dns.add("forged.example", TXT="v=spf1 -all")
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=1m", "disk", disk], check=True)
    try:
        options = {}
        if how == "not a folder":
            (disk / "state").touch()
            (disk / "logs").touch()
        elif how == "file size limit":
            options["preexec_fn"] = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
        elif how == "read-only":
            subprocess.run(["mount", "-o", "remount,ro", disk], check=True)
        else:
            subprocess.run(["dd", "if=/dev/zero", f"of={disk}/filler"], capture_output=True)
        result = run(site.command(), **options)
        assert (result.status, result.reply) == (0, NO_DECISION) and mx.sessions == []
        assert "cannot be used" in result.stderr and "cannot write the log" in result.stderr
        assert run(site.command(FROM="a@forged.example"), **options).status == 1
    finally:
        subprocess.run(["umount", disk], check=True)


def test_the_log_holds_the_evidence_even_when_it_was_cached(site, mx):
    site.check(FROM="nobody@example.net")
    site.check(FROM="nobody@example.net")
    for block in site.log.split("\ncall ")[1:]:
        assert re.search(r'dns MX example.net found \S+ "10 mx.example.net"', block)
        assert "RCPT TO:<nobody@example.net>" in block and "550 5.1.1 User unknown" in block and "\nreply 550 5.1.7 " in block


@pytest.mark.parametrize("zone, hours", [("EAST-14", 14), ("WEST+12", -12)])
def test_the_log_is_named_by_local_date_and_old_ones_go(site, zone, hours):
    def name(days_ago):
        return f"wcSAP{datetime.datetime.now(datetime.UTC) + datetime.timedelta(hours=hours, days=-days_ago):%Y%m%d}.log"

    logs = site.folder / "logs"
    logs.mkdir()
    for old in name(3), name(10), name(11) + ".gz", "notes.txt":
        (logs / old).touch()
    run(site.set(LogKeepDays=5).command(RELAY=1), env={"TZ": zone})
    assert {path.name for path in logs.iterdir()} == {name(0), name(3), "notes.txt"}
    assert (logs / name(0)).stat().st_mode & 0o007 == 0
