"""SoftReject in each front end, and the steps of docs/rollout.md."""

import os
import re
import shutil
import urllib.request

import pytest
from harness.gateway import compose, gateway, sink  # noqa: F401 (fixtures)
from harness.network import free_port
from harness.process import Daemon, PolicyClient
from harness.site import NO_DECISION, SOURCE, WCSAP, run

SOFT = "450 4.7.23 Deferred by WCSAP SPF: example.net does not allow 192.0.2.10 to send its mail"
HARD = "550 5.7.23 Rejected by WCSAP SPF: example.net does not allow 192.0.2.10 to send its mail"


@pytest.fixture
def soft(site, dns):
    dns.add("example.net", TXT="v=spf1 -all")
    return site.set(SoftReject=True, CheckingOrder="FLT SPF")


def counts_at(port):
    with urllib.request.urlopen(f"http://127.0.0.1:{port}/metrics") as response:
        return response.read().decode()


def test_the_command_defers_and_the_tools_show_the_refusal(soft):
    result = soft.check(JSON=1)
    assert (result.status, result.json["reply"], result.json["action"], result.json["withheld"]["reply"]) == (2, SOFT, "defer", HARD)
    assert f"withheld-reply {HARD}\n" in soft.log and f"\nreply {SOFT}\n" in soft.log
    assert "SoftReject: would reject by SPF" in soft.tool("why", "ann@example.net", "--refused").stdout
    report = soft.tool("report", "--json").json
    assert (report["rejected"], report["deferred"], report["softened"]) == (1, 0, 1)
    assert "SoftReject deferred 1 call that would have been rejected" in soft.tool("report").stdout
    replay = soft.tool("replay", "--check", "--set", "SoftReject=False")
    assert replay.status == 0 and "had withheld 1 verdict" in replay.stdout
    assert "reject 550 by SPF" in soft.tool("replay", "--set", "rescode_spf_fail=250").stdout
    explained = soft.check("explain").stdout
    assert f"SoftReject withholds this; the client is told {SOFT}" in explained and "With SoftReject False" in explained


def test_every_5xx_is_softened_and_nothing_else(soft):
    soft.set(LogRblRejects=False).rules("Reject 521 if %FROMUSER% = a\nDefer 452 if %FROMUSER% = b\nAccept if %FROMUSER% = c\n")
    assert [soft.reply(**change)[:9] for change in ({"RBL": 1}, {"FROM": "no domain"}, *({"FROM": f"{user}@example.net"} for user in "abc"))] == [
        "450 4.7.1", "453 4.1.7", "450 4.7.1", "452 4.7.1", "250 2.1.0"]
    assert soft.set(UseIPCResponse=False).reply() == "450 4.7.23 Return Path not verifiable"
    assert soft.set(Monitor=True).reply() == NO_DECISION


def test_the_policy_service_and_its_metrics(soft, running):
    port, metrics = free_port(), free_port()
    running(Daemon(soft.set(PolicyListen=f"127.0.0.1:{port}", MetricsListen=f"127.0.0.1:{metrics}")))
    assert running(PolicyClient(port)).ask() == SOFT
    counts = counts_at(metrics)
    assert 'action="reject",test="SPF",enforced="false"} 1' in counts and "wcsap_soft_rejects_total 1\n" in counts


def test_opensmtpd(soft):
    lines = ["config|ready", "report|0.6|1.0|smtp-in|link-connect|s|h.example|fail|192.0.2.10:999|127.0.0.1:25",
             "report|0.6|1.0|smtp-in|link-identify|s|EHLO|out.example.net", "filter|0.6|1.0|smtp-in|mail-from|s|t1|ann@example.net",
             "filter|0.6|1.0|smtp-in|rcpt-to|s|t2|bob@example.org"]
    assert f"|reject|{SOFT}" in soft.tool("opensmtpd", input="\n".join(lines) + "\n").stdout


def test_the_gateway_gives_no_5xx_of_its_own(soft, gateway, sink):
    daemon = gateway(recipients="@example.org =filt\nold@example.org =nak\n", access="block client 192.0.2.66\n",
                     AttachmentAction="reject", MetricsListen=f"127.0.0.1:{(metrics := free_port())}", GatewayMaxMessageSize="300K")
    sender = {"sender": "ann@example.com"}
    with daemon.connect("192.0.2.66") as blocked:
        assert blocked.greeting.startswith("454 4.")
    assert daemon.send() == SOFT
    with daemon.greeted() as client:
        assert [client.say(line)[:5] for line in ("FROB", "DATA", "MAIL", "MAIL FROM:<> SIZE=999999")] == [
            "400 4", "403 4", "401 4", "452 4"]
        assert [reply[:9] for reply in client.envelope(to=("x@elsewhere.example", "old@example.org", "nobody@example.org"), **sender)] == [
            "450 4.7.1", "450 4.1.1", "550 5.1.1"], "only the server's own refusal stays"
    assert daemon.send(compose(files=[("a.exe", b"MZ")]), **sender).startswith("450 4.")
    assert daemon.send(compose("word " * 70_000), **sender).startswith("452 4.3.4")
    assert sink.deliveries == [] and daemon.held() == daemon.held("--junk") == []
    sink.verdict = "554 5.7.1 Not wanted"
    assert daemon.send(**sender) == sink.verdict
    report = soft.tool("report", "--json").json
    assert report["rejected"] - report["softened"] == 2 and report["softened"] >= 7 and report["deferred"] == 0
    assert f"wcsap_soft_rejects_total {report['softened']}\n" in counts_at(metrics)


def test_the_rollout_as_written(site, dns):
    """Runs the page's commands in order, on the shipped files. Mail comes in wherever the page says to wait."""
    dns.add("example.net", TXT="v=spf1 -all")
    dns.add("shop.example", TXT="v=spf1 -all")
    for path in SOURCE.glob("wcsap*.txt"):
        shutil.copy(path, site.folder)
    shipped = (SOURCE / "wcsap.ini").read_text()
    site.write("wcsap.ini", re.sub(r"(?m)^CheckRBLSite.*", f"DNSServer {dns.address}", shipped))
    environment = os.environ | {"PATH": f"{WCSAP.parent}:{os.environ['PATH']}"}
    mask = lambda text: re.sub(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d|\b[0-9a-f]{16}\b", "?", text)
    replies = []
    for step in (SOURCE / "docs/rollout.md").read_text().split("\n## ")[1:]:
        for kind, block in re.findall(r"^```(\w*)\n(.*?)^```", step, re.S | re.M):
            if kind == "ini":
                for line in block.splitlines():
                    text, count = re.subn(rf"(?m)^;?{line.split()[0]} .*", line, site.config.read_text())
                    assert count == 1, line
                    site.write("wcsap.ini", text)
            elif kind == "sh" and not block.startswith("wcsap doctor"):  # Its own tests give it sound lists.
                result = run(["sh", "-ec", block], cwd=site.folder, env=environment)
                assert (result.status, result.stderr) == (0, ""), block
            elif kind == "text":
                for part in block.split("…"):
                    assert mask(part.strip()) in mask(result.stdout), result.stdout
        if "Wait about a week" in step or step.startswith("6."):
            replies.append([site.reply(FROM=sender) for sender in ("ann@example.net", "ann@example.net", "invoices@shop.example")][1:])
    allowed = "250 2.1.0 Accepted by WCSAP ACCESS"
    assert replies == [[NO_DECISION, NO_DECISION], [SOFT, allowed], [HARD, allowed]]
