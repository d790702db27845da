"""explain, why, replay, report and Monitor."""
import datetime
import gzip
import html.parser
import os
import pty
import re
import subprocess

import pytest
from harness.network import SILENT_ADDRESS, free_port
from harness.process import Daemon, PolicyClient
from harness.site import NO_DECISION, WCSAP, recipe, run
from harness.smtp import MailServer

KEY = "s3cretkey0123456789abcdef"
MARKUP = "<script>alert(1)</script>\x1b[2J\u202e&"


@pytest.fixture
def busy(site, dns, mx):
    """A site with one call of each kind in its log."""
    dns.add("pass.example", TXT="v=spf1 include:_spf.pass.example -all")
    dns.add("_spf.pass.example", TXT="v=spf1 ip4:192.0.2.0/24 ~all")
    dns.add("fail.example", TXT="v=spf1 -all")
    dns.add("2.0.0.127.bl.example", A="127.0.0.2")
    dns.add("66.100.51.198.bl.example", A="127.0.0.2", TXT="spam source")
    site.set(CheckRBLSite=["bl.example", f"{KEY}.keyed.example name=keyed"])
    site.rules("Accept if %RCPT% = postmaster@*\nReject if %FROMUSER% = spammer\n")
    for sender in ["a@pass.example", "b@fail.example", "ann@example.net", "ghost@example.net", "spammer@example.net"]:
        site.check(FROM=sender)
    site.check(IP="198.51.100.66")
    return site


def log_file(site):
    return max(site.folder.glob("logs/*.log"))


def on_terminal(command, stream="stdout", feed=None, **environment):
    """What the command writes to a terminal. `feed(process, seen)` runs until it gives True."""
    ours, theirs = pty.openpty()
    streams = {"stdout": subprocess.DEVNULL, "stdin": subprocess.PIPE, stream: theirs}
    seen = b""
    with subprocess.Popen(command, env=os.environ | {"TERM": "xterm"} | environment, **streams) as process:
        os.close(theirs)
        os.set_blocking(ours, not feed)
        while True:
            if feed and feed(process, seen):
                feed = None
                process.stdin.close()
                os.set_blocking(ours, True)
            try:
                seen += os.read(ours, 65536)
            except BlockingIOError:
                continue
            except OSError:
                break
    os.close(ours)
    return seen.decode()


def test_explain_shows_rules_lists_and_the_spf_tree(busy):
    result = busy.check("explain", FROM="a@pass.example")
    assert result.status == 0
    for part in ["wcsapfilter.txt:2 does not match: Reject if %FROMUSER% = spammer", "bl.example does not list it",
                 "keyed does not list it", "DNS TXT pass.example: v=spf1 include:_spf.pass.example -all (cached)",
                 "\n    _spf.pass.example: v=spf1", "\n      ip4:192.0.2.0/24 matches: pass", "1 of 10 look-ups",
                 "With Accept-SPF-Pass False"]:
        assert part in result.stdout
    assert KEY not in result.stdout and "\x1b" not in result.stdout
    assert re.search(r"^SPF: pass in [\d.]+m?s$", result.stdout, re.M)
    ruled = busy.check("explain", FROM="spammer@example.net")
    assert ruled.status == 1 and "Edit the rule at wcsapfilter.txt:2" in ruled.stdout
    assert busy.check("explain", FROM="b@fail.example", JSON=1).json["cause"] == "spf.fail"


def test_explain_shows_the_dialogue_and_its_advice_works(site, mx):
    fresh = site.check("explain", FROM="o'neil@example.net").stdout
    assert re.search(r"\+\d+ms C: RCPT TO:<o'neil@example.net>\n +\+\d+ms S: 550 5.1.1 User unknown", fresh)
    assert "With rescode_rcpt 250" in fresh and "state forget" not in fresh
    assert site.check("explain", "--set", "rescode_rcpt=250", FROM="o'neil@example.net").status == 0

    mx.mailboxes.add("o'neil@example.net")
    cached = site.check("explain", FROM="o'neil@example.net").stdout
    assert "dialogue (cached" in cached and "S: 550 5.1.1 User unknown" in cached
    assert site.log == ""
    advice = re.search(r"To ask afresh: wcsap (.*)", cached)[1]
    assert run(["sh", "-c", f"{WCSAP} --config {site.config} {advice}"]).status == 0
    assert site.reply(FROM="o'neil@example.net") == NO_DECISION


def test_explain_leaves_greylisting_as_it_is(site):
    site.set(CheckingOrder="GREY", EnableGREYCheck=True, GreyDelay=0, GreyTrustAfter=1)

    def explained():
        def entries():
            return re.sub(r" \d{4}-\S+", "", site.tool("state", "export").stdout)
        before, trace = entries(), site.check("explain").stdout
        assert entries() == before
        return re.search(r"GREY: (\w+)", trace)[1]

    for stage in ["new", "retried", "trusted"]:
        assert [explained(), explained(), site.finding("GREY")] == [stage] * 3


def test_colour_is_for_a_terminal(site):
    site.rules("Reject if %CDN% = *")
    command = site.command("explain", CDN=MARKUP)
    coloured = on_terminal(command)
    assert "\x1b[31m550 5.7.1" in coloured
    assert not re.search("[\x1b\u202e]", re.sub(r"\x1b\[\d+m", "", coloured))
    assert "\x1b" not in on_terminal(command, NO_COLOR="1") + on_terminal(command, TERM="dumb")


def test_why_gives_reasons_newest_first(busy):
    calls = busy.tool("why", "example.net", "--refused", "--json").json["calls"]
    assert [call["test"] for call in calls] == ["RBL", "FLT", "CBV", "SPF"]
    text = busy.tool("why", "198.51.100.0/24").stdout
    assert "reject by RBL" in text and "bl.example lists 198.51.100.66 as 127.0.0.2" in text and "1 call found" in text
    assert "C: RCPT TO:<ghost@example.net>" in busy.tool("why", calls[2]["id"]).stdout
    assert "The newest 2 of 6 calls" in busy.tool("why", "bob@example.org", "--limit", "2").stdout
    assert busy.tool("why", "nobody@example.net").status == 1
    busy.check(FROM="ghost@example.net")
    traced = busy.tool("why", "ghost@example.net", "--trace", "--limit", "1")
    assert "dialogue (cached at" in traced.stdout and "C: RCPT TO:<ghost@example.net>" in traced.stdout
    assert "there are older calls" in traced.stderr


def test_gzipped_logs_and_since(site):
    site.set(CheckingOrder="FLT").check()
    today, long_ago = datetime.date.today(), datetime.date.today() - datetime.timedelta(days=10)
    old = re.sub(r"call \d{4}-\d\d-\d\d", f"call {long_ago}", site.log)
    packed = site.folder / f"logs/wcSAP{long_ago:%Y%m%d}.log.gz"
    packed.write_bytes(gzip.compress(old.encode()) * 2)

    def matches(*words, **options):
        return site.tool("why", "192.0.2.10", "--json", *words, **options).json["matches"]

    assert [matches(), matches("--since", "7d"), matches("--since", str(long_ago)), matches("--until", "7d")] == [3, 1, 3, 2]
    assert matches(packed) == 2 and matches("-", input=old) == 1 and matches(packed.parent) == 3
    assert [day["calls"] for day in site.tool("report", "--json").json["days"]] == [2, 1]
    assert site.tool("replay", "--json", "--since", str(today - datetime.timedelta(days=1))).json["calls"] == 1
    packed.write_bytes(gzip.compress(old.encode() * 500)[:-20])
    result = site.tool("why", "192.0.2.10", "--json")
    assert result.json["matches"] > 100 and "the gzip data is cut off" in result.stderr


@pytest.mark.parametrize("words", [["why", "example.org"], ["replay"], ["report"]])
def test_damage_is_counted_reported_and_skipped(site, words):
    site.set(CheckingOrder="FLT").check()
    block = site.log
    log_file(site).write_text(block + block[:70] + block + block.replace("verdict", "v#rdict") + block + block[:-9])
    result = site.tool(*words, "--json")
    assert (result.status, result.json["damaged"], result.json.get("matches") or result.json["calls"]) == (0, 3, 3)
    assert f"skipped 3 cut-off or damaged blocks, at {log_file(site)}:{block.count(chr(10)) + 2}," in result.stderr


@pytest.mark.parametrize("words, cause", [
    (["why"], "name a call's id"), (["why", "192.0.2"], "is no mail address"), (["why", "a", "--limit", "x"], "--limit"),
    (["replay", "absent.log"], "cannot read absent.log"), (["report", "--since", "soon"], "--since: expected an age"),
    (["report", "--since", "1h", "--until", "2h"], "must be later"), (["report", "--html", "--json"], "not both"),
    (["explain", "IP=192.0.2.1"], "CDN"), (["doctor", "--connect", "a b"], "neither a host name"),
    (["state", "lsit"], "did you mean list"), (["state", "forget"], "or else --all"), (["state", "forget", ""], "--all"),
    (["state", "forget", "--all", "--kind", ""], "needs a kind")])
def test_usage_errors_name_their_cause(site, words, cause):
    result = site.tool(*words)
    assert (result.status, result.stdout) == (64, "") and cause in result.stderr


def test_replay_lists_changes_by_cause_and_touches_nothing(busy, dns, mx):
    def world():
        files = {path: path.read_bytes() for path in busy.folder.rglob("*") if path.is_file()}
        return files, len(dns.questions), len(mx.sessions)

    draft = busy.write("draft.txt", "Defer if %FROMDOMAIN% = pass.example\n")
    before = world()
    same = busy.tool("replay", "--check")
    assert (same.status, same.stdout) == (0, "6 calls replayed: 6 unchanged, 0 changed, 0 undetermined.\n")
    changed = busy.tool("replay", log_file(busy), "--set", f"FilterList={draft}", "--set", "rescode_rcpt=250")
    assert changed.status == 0
    for part in ["1 call: accept by SPF (spf.pass, Accept-SPF-Pass) -> defer 451 by FLT (flt.defer, draft.txt:1)",
                 "1 call: reject 550 by CBV (cbv.nomailbox, rescode_rcpt) -> accept (no test decides)",
                 "1 call undetermined, by a DNS answer that was not recorded", "FROM=spammer@example.net",
                 "6 calls replayed: 3 unchanged, 2 changed, 1 undetermined."]:
        assert part in changed.stdout
    assert "fail.example" not in changed.stdout
    assert busy.tool("replay", "--check", "--set", "rescode_spf_fail=451").status == 1
    assert busy.tool("replay", "--check", "--set", "CheckRBLSite=bl.example").status == 0
    assert busy.tool("replay", "--check", "--set", "CheckRBLSite=new.example").status == 2
    other_key = busy.tool("replay", "--set", f"CheckRBLSite={KEY}.other.example name=other")
    assert "[other]" in other_key.stdout and KEY not in other_key.stdout
    assert world() == before


def test_replay_of_every_test_through_the_daemon_with_real_time_outs(site, dns, mx, running):
    tests = ["HELO", "RDNS", "CLIENT", "OPENRELAY", "DOMAIN", "MATCH", "GREY"]
    port = free_port()
    site.set(CheckingOrder="FLT RBL SPF " + " ".join(tests[:-1]) + " CBV GREY", PolicyListen=f"127.0.0.1:{port}",
             CheckRBLSite=["slow.example", "slower.example"], SlowRBLSiteLimit=200, SocketWaitTime="500ms", GreyDelay=0,
             RDNSAction="score 1", **{f"Enable{test}Check": True for test in tests})
    dns.fail("slow.example", "drop")
    dns.fail("slower.example", "drop")
    dns.add("silent.example", MX="10 mx.silent.example")
    dns.add("mx.silent.example", A=SILENT_ADDRESS)
    running(MailServer("192.0.2.10"))
    with Daemon(site), PolicyClient(port) as client:
        for sender in ["ann@example.net", "ann@example.net", "ghost@example.net", "a@silent.example", "", "a@gone.example"]:
            client.ask(sender=sender)
    assert "abandoned" in site.log and " timeout" in site.log
    same = site.tool("replay", "--json").json
    assert (same["calls"], same["changed"]) == (6, 0)
    # A machine that stalls at a time limit leaves that call too close to call.
    assert all("close to the time limit" in group["lack"] for group in same["undetermined_groups"])
    for longer in ["SlowRBLSiteLimit=20s", "SocketWaitTime=20s"]:
        patient = site.tool("replay", "--json", "--set", longer).json
        assert patient["changed"] == 0 and any("time-out" in group["lack"] for group in patient["undetermined_groups"])


def test_monitor_refuses_nothing_and_the_guide_leads_to_enforcing(site, mx):
    port = free_port()
    site.set(PolicyListen=f"127.0.0.1:{port}", **dict([recipe("rollout.md", "Monitor True").split()]))
    site.rules("Quarantine if %FROMUSER% = odd\nDefer if %FROMUSER% = later\n")
    for sender in ["ghost@example.net", "odd@example.net", "later@example.net", "no-domain"]:
        result = site.check(FROM=sender, JSON=1)
        assert (result.status, result.json["reply"], result.json["action"]) == (0, NO_DECISION, "accept")
        assert not any("Quarantine" in header for header in result.json["headers"])
    with Daemon(site), PolicyClient(port) as client:
        assert client.ask(sender="ghost@example.net").split()[0] in ("DUNNO", "PREPEND")
    assert site.tool("why", "ghost@example.net").stdout.count("Monitor: would reject by CBV") == 2
    assert "Monitor withholds this" in site.check("explain", FROM="ghost@example.net").stdout
    report = site.tool("report", "--json").json
    assert [report[name] for name in ("accepted", "rejected", "deferred", "quarantined", "withheld")] == [0, 3, 1, 1, 5]

    shell = {"cwd": site.folder, "env": os.environ | {"PATH": f"{WCSAP.parent}:/usr/bin"}}
    assert "Monitor withheld 5" in run(["sh", "-ec", recipe("rollout.md", "wcsap report")], **shell).stdout
    assert "2 changed" in run(["sh", "-ec", recipe("rollout.md", "wcsap replay --since")], **shell).stdout
    assert site.set(Monitor=False).tool("replay", "--check").status == 0
    assert site.reply(FROM="ghost@example.net").startswith("550")


def test_a_list_or_test_that_ran_without_deciding_can_be_tried_as_deciding(site, dns, mx):
    dns.add("10.2.0.192.bl.example", A="127.0.0.2")
    site.set(CheckingOrder="RBL RDNS CBV", CheckRBLSite="bl.example weight=0", EnableRDNSCheck=True, RDNSAction="log")
    assert site.reply() == NO_DECISION
    for setting, cause in [("CheckRBLSite=bl.example", "rbl.listed"), ("RDNSAction=reject", "rdns.missing")]:
        assert [group["after"]["cause"] for group in site.tool("replay", "--json", "--set", setting).json["changes"]] == [cause]


def test_report_sums_up(busy):
    report = busy.tool("report", "--json").json
    assert [report[name] for name in ("calls", "accepted", "rejected")] == [6, 2, 4]
    assert {test["name"]: test["calls"] for test in report["tests"]} == {"SPF": 2, "CBV": 1, "FLT": 1, "RBL": 1, "none": 1}
    assert report["refused_networks"] == [{"name": "192.0.2.0/24", "calls": 3}, {"name": "198.51.100.0/24", "calls": 1}]
    assert report["refused_domains"][0] == {"name": "example.net", "calls": 3}
    assert [(row["name"], row["hits"], row["health"]) for row in report["lists"]] == [
        ("bl.example", 1, "good"), ("keyed", 0, "no-test-entry")]
    assert report["lists"][0]["latency"]["samples"] == 2
    assert report["unmatched_rules"] == [{"place": "wcsapfilter.txt:1", "rule": "Accept if %RCPT% = postmaster@*"}]
    assert 0 < report["latency"]["p50_ms"] <= report["latency"]["p99_ms"] <= report["latency"]["max_ms"]
    text = busy.tool("report").stdout
    assert re.search(r"^  SPF +2 +1 +1 +0 +0$", text, re.M)
    assert KEY not in text + busy.tool("report", "--html").stdout


def test_report_tells_a_list_that_refuses_us_or_lists_everything(site, dns):
    dns.add("*.refuses.example", A="127.255.255.254")
    dns.add("*.everything.example", A="127.0.0.2")
    site.set(CheckingOrder="RBL", CheckRBLSite=["refuses.example", "everything.example"]).check()
    assert [(row["health"], row["hits"], row["failures"]) for row in site.tool("report", "--json").json["lists"]] == [
        ("refusing", 0, 1), ("lists-everything", 0, 1)]


def test_the_page_needs_nothing_else_and_keeps_markup_as_text(site):
    assert "No calls are logged" in site.tool("report", "--html").stdout
    site.rules('Reject if %CDN% = "<img src=x>"\n')
    site.check(FROM=f"a@{MARKUP}")
    tags, texts = [], []
    parser = html.parser.HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda *tag: tags.append(tag), texts.append
    parser.feed(site.tool("report", "--html").stdout)
    assert [tag for tag, _ in tags].count("svg") == 4 and not {"script", "img", "link"} & {tag for tag, _ in tags}
    assert not {"src", "href", "style"} & {name for _, attributes in tags for name, _ in attributes}
    assert "<script>alert(1)</script>" in "".join(texts) and "<img src=x>" in "".join(texts)
    assert not re.search("[\x1b\u202e]", "".join(texts) + site.tool("report").stdout + site.tool("why", "192.0.2.10").stdout)


def test_output_that_cannot_be_written_is_an_error(site):
    with open("/dev/full", "w") as full:
        done = subprocess.run([WCSAP, "report", "--html", "--config", site.config], stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 70 and b"No space left" in done.stderr


def test_a_long_run_shows_progress_on_a_terminal_and_erases_it(site):
    def feed(process, seen):
        process.stdin.write(b"\n" * 65536)
        return b"reading the logs" in seen or process.poll() is not None

    seen = on_terminal([WCSAP, "report", "--config", site.config, "-"], "stderr", feed)
    assert "reading the logs" in seen and seen.endswith("\r\x1b[K")


@pytest.mark.release_only
@pytest.mark.parametrize("words", [["why", "example.org"], ["replay"], ["report"]])
def test_a_log_far_larger_than_the_memory_allowed_is_read(site, words):
    site.set(CheckingOrder="FLT").check(CDN="x" * 1000, STATE="x" * 1000)
    block, count = site.log, 50_000
    result = run(["prlimit", f"--data={32 << 20}", WCSAP, *words, "--config", site.config, "--json", "-"], input=block * count)
    assert (result.json.get("matches") or result.json["calls"]) == count
