"""doctor, state and the shell completions."""
import gzip
import os
import pty
import re
import select
import subprocess

import pytest
from harness.network import free_port
from harness.servers import Redis
from harness.site import NO_DECISION, SOURCE, WCSAP, run

KEY = "s3cretkey0123456789abcdef"


@pytest.fixture
def healthy(site, dns):
    dns.add("mx.example.org", A="192.0.2.1")
    dns.add("1.2.0.192.in-addr.arpa", PTR="mx.example.org")
    dns.add("2.0.0.127.bl.example", A="127.0.0.2")
    return site.set(CheckRBLSite="bl.example")


@pytest.fixture
def redis(running, scratch):
    return running(Redis(scratch, "--requirepass", KEY)).url.replace("//", f"//:{KEY}@")


def troubles(site, *words, **options):
    """Each warning and fault, by topic or by list."""
    result = site.tool("doctor", "--json", *words, **options)
    found = [check for check in result.json["checks"] if check["result"] in ("warning", "fault")]
    assert all(check["remedy"] for check in found) and KEY not in result.stdout
    assert result.status == any(check["result"] == "fault" for check in found)
    return {check["subject" if check["topic"] == "list" else "topic"]: f"{check['result']}: {check['finding']}"
            for check in found}


def test_doctor_finds_nothing_on_a_healthy_site_and_calls_nobody_unasked(healthy, mx):
    result = healthy.tool("doctor")
    assert result.status == 0 and result.stdout.endswith("0 faults, 0 warnings.\n")
    assert re.findall(r"^(ok|skipped) +([\w-]+)", result.stdout, re.M) == [
        *(("ok", topic) for topic in ["settings", "store", "log", "resolver", "resolver-tcp", "list", "saphost"]),
        ("skipped", "outbound")]
    assert mx.sessions == [] and not (healthy.folder / "logs").exists()
    assert healthy.tool("state", "export").stdout == "wcsap-state/1\nend\n"


def test_doctor_on_resolvers(healthy, dns):
    dns.tamper_tcp = lambda reply: []
    assert list(troubles(healthy)) == ["resolver-tcp"]
    assert "Remedy: Let the resolver serve TCP" in healthy.tool("doctor").stdout
    dns.tamper_tcp = None
    dns.add("*.example.com", A="192.0.2.80")
    assert "invents addresses" in troubles(healthy)["resolver"]
    assert list(troubles(healthy, "--set", f"DNSServer=127.0.0.1:{free_port()}")) == ["resolver", "resolver-tcp"]
    dns.fail("", "drop")
    assert "no answer" in troubles(healthy, "--set", "DNSTimeout=50ms")["resolver"]


def test_doctor_on_lists(healthy, dns):
    dns.add(f"*.{KEY}.refuses.example", A="127.255.255.254")
    dns.add("*.everything.example", A="127.0.0.2")
    dns.add("*.parked.example", A="192.0.2.80")
    dns.add("test.names.example", A="127.0.1.2")
    dns.fail("dead.example")
    healthy.set(CheckRBLSite=["bl.example", f"{KEY}.refuses.example name=keyed", "everything.example", "parked.example",
                              "dead.example", "empty.example", "names.example type=sender"])
    found = troubles(healthy)
    expected = {"keyed": "fault: it refuses to serve us", "everything.example": "fault: it lists its never-listed",
                "parked.example": "fault: it answers 192.0.2.80", "dead.example": "fault: it does not answer",
                "empty.example": "warning: it lacks its always-listed"}
    assert {name: text[:len(expected.get(name, ""))] for name, text in found.items()} == expected
    dns.fail("bl.example", 0.1)
    assert "calls do not wait" in troubles(healthy, "--set", "SlowRBLSiteLimit=20")["bl.example"]


def test_doctor_on_saphost(healthy, dns):
    dns.add("other.example.org", A="192.0.2.1")
    assert troubles(healthy, "--ldn", "other.example.org") == {
        "saphost": "warning: its address 192.0.2.1 resolves back to mx.example.org"}
    assert troubles(healthy, "--set", "SapHost=gone.example.org") == {"saphost": "fault: it has no address"}
    assert "not a full host name" in troubles(healthy, "--set", "SapHost=mail")["saphost"]


def test_doctor_on_folders_that_the_user_cannot_write(healthy, scratch):
    program = scratch / "wcsap"
    program.write_bytes(WCSAP.read_bytes())
    program.chmod(0o755)
    result = run([program, "doctor", "--config", healthy.config], user="nobody")
    assert result.status == 1
    assert re.findall(r"^fault +(\w+) .*Permission denied", result.stdout, re.M) == ["store", "log"]


def test_doctor_on_redis(healthy, redis):
    assert troubles(healthy.set(Store=redis)) == {}
    assert "Redis" in troubles(healthy.set(Store=f"redis://:{KEY}@127.0.0.1:{free_port()}/0"))["store"]


def test_doctor_connects_only_where_it_is_told(healthy, mx):
    assert troubles(healthy, "--connect", "mx.example.net") == {}
    assert mx.commands == ["QUIT"]
    assert troubles(healthy, "--connect", "198.51.100.26") == {"outbound": "fault: cannot connect (refused)"}
    mx.replies["GREETING"] = "554 Not you"
    assert "554 Not you" in troubles(healthy, "--connect", "198.51.100.25")["outbound"]


@pytest.mark.parametrize("store", ["embedded", "redis"])
def test_one_forget_clears_a_cached_refusal(site, mx, store, request):
    site.set(Store=request.getfixturevalue("redis") if store == "redis" else store)
    assert site.reply(FROM="New@example.net").startswith("550") and site.reply() == NO_DECISION
    mx.mailboxes.add("New@example.net")
    assert site.reply(FROM="New@example.net").startswith("550")
    assert re.fullmatch(r"cbv:New@example.net  no-mailbox \w+ ago, mx.example.net: 550 5.1.1 User unknown  \(expires in \w+\)\n",
                        site.tool("state", "list", "new@example.net").stdout)
    assert site.tool("state", "forget", "new@example.net").stdout.endswith("Forgot 1 entry.\n")
    assert site.tool("state", "forget", "new@example.net").status == 1
    assert "cbv:ann@example.net" in site.tool("state", "list").stdout
    assert site.reply(FROM="New@example.net") == NO_DECISION
    assert site.tool("state", "forget", "--all").status == 0 and site.tool("state", "list").stdout == ""


def test_state_moves_from_lmdb_to_redis_and_back(healthy, mx, redis):
    def entries(*words):
        return sorted(re.sub(r" \d{4}-\S+", "", healthy.tool("state", "export", *words).stdout).splitlines())

    healthy.set(CheckingOrder="RBL CBV GREY", EnableGREYCheck=True, GreyDelay=0)
    assert [healthy.finding("GREY"), healthy.finding("GREY")] == ["new", "retried"]
    original, path = entries(), healthy.folder / "export.txt"
    assert {line.split(":")[0].strip('"') for line in original} >= {"cbv", "relay", "grey", "greytrust", "rbl"}
    assert healthy.tool("state", "export", path).status == 0
    assert healthy.set(Store=redis).tool("state", "import", path).stdout == f"Imported {len(original) - 2} entries.\n"
    assert entries() == original
    back = ["--set", "Store=embedded", "--set", "StateDir=fresh"]
    assert healthy.tool("state", "import", *back, input=healthy.tool("state", "export").stdout).status == 0
    assert entries(*back) == original
    assert healthy.finding("GREY") == "known" and len(mx.sessions) == 1


def test_many_entries_are_imported_and_forgotten(site, redis):
    lines = "".join(f"cbv:u{n}@d{n % 2}.example 2100-01-01T00:00:00.000+00:00 accepted\n" for n in range(2500))
    path = site.folder / "export.gz"
    path.write_bytes(gzip.compress(f"wcsap-state/1\n{lines}end\n".encode()))
    for store in ["embedded", redis]:
        assert site.set(Store=store).tool("state", "import", path).stdout == "Imported 2,500 entries.\n"
        assert site.tool("state", "forget", "d1.example").stdout.endswith("Forgot 1,250 entries.\n")
        assert len(set(site.tool("state", "list").stdout.splitlines())) == 1250


def test_state_faults_lose_nothing(site):
    broken = site.tool("state", "import", input="wcsap-state/1\ncbv:a 2100-01-01T00:00:00.000+00:00 x\nnonsense\nend\n")
    assert broken.status == 65 and "-:3: expected a key" in broken.stderr and site.tool("state", "list").stdout == ""
    earlier = site.write("export.txt", "an earlier export")
    result = site.set(Store=f"redis://:{KEY}@127.0.0.1:{free_port()}/0").tool("state", "export", earlier)
    assert result.status == 74 and "cannot be used" in result.stderr and KEY not in result.stderr
    assert [path.read_text() for path in site.folder.glob("export*")] == ["an earlier export"]


COMPLETIONS = SOURCE / "packaging/completion"
SHELLS = {"bash": (["bash", "--norc"], f". {COMPLETIONS}/wcsap.bash; bind '\"\\C-t\": \"\\C-aecho got: \\C-e :done\\C-m\"'"),
          "zsh": (["zsh", "-f"], f"fpath=({COMPLETIONS} $fpath); autoload compinit; compinit -D -u; bindkey -e; "
                                 "bindkey -s '^T' '^Aecho got: ^E :done^M'")}


@pytest.mark.release_only
@pytest.mark.parametrize("shell", SHELLS)
def test_completion_in_a_real_shell(shell, scratch):
    command, setup = SHELLS[shell]
    (scratch / "wcSAP20250131.log").touch()
    ours, theirs = pty.openpty()

    def answer_to(keys):
        os.write(ours, keys.encode())
        seen = ""
        while not (found := re.search(r"[\r\n]got: (.*) :done\r\n", seen)):
            assert select.select([ours], [], [], 60)[0], seen
            seen += os.read(ours, 65536).decode()
        while "ready>" not in seen[found.end():]:
            seen += os.read(ours, 65536).decode()
        return found[1]

    environment = {"PATH": f"{WCSAP.parent}:/usr/bin", "TERM": "vt100", "HOME": str(scratch)}
    with subprocess.Popen(["setsid", "--ctty", *command], stdin=theirs, stdout=theirs, stderr=theirs, cwd=scratch,
                          env=environment) as process:
        try:
            answer_to(f"{setup}; PS1='ready> '; printf '\\n%s\\n' 'got: it :done'\n")
            for typed, whole in [("repl", "replay"), ("--config x.ini doc", "--config x.ini doctor"),
                                 ("why --si", "why --since"), ("report --since yes", "report --since yesterday"),
                                 ("explain IP=192.0.2.1 FR", "explain IP=192.0.2.1 FROM="), ("state fo", "state forget"),
                                 ("replay --set rescode_spf_f", "replay --set rescode_spf_fail="),
                                 ("state list --kind openr", "state list --kind openrelay"),
                                 ("replay wc", "replay wcSAP20250131.log"), ("why a.example wc", "why a.example wcSAP20250131.log")]:
                assert answer_to(f"wcsap {typed}\t\x14").rstrip(",") == f"wcsap {whole}"
        finally:
            process.kill()
