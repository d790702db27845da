import re
import shutil
import subprocess

import pytest
from harness.network import wait_for
from harness.postfix import swaks
from harness.servers import OpenSmtpd
from harness.site import WCSAP, recipe, run


@pytest.fixture(autouse=True)
def spf_record(dns):
    dns.add("example.com", TXT="v=spf1 ip4:192.0.2.10 -all")


def test_behind_a_real_opensmtpd(site, mx, running, scratch):
    shutil.chown(site.folder, "nobody")
    listen = recipe("opensmtpd.md", "filter ").replace("0.0.0.0", "127.0.0.1").replace("user wcsap group wcsap", "user nobody group nogroup").replace(
        "/usr/bin/wcsap opensmtpd", f"{shutil.copy(WCSAP, scratch)} opensmtpd --config {site.config}")
    site.rules("Quarantine if %FROM% = odd@example.com\n")
    version = run(["smtpd", "-h"])
    adds_headers = tuple(map(int, re.search(r"OpenSMTPD (\d+)\.(\d+)", version.stdout + version.stderr).groups())) >= (7, 4)
    body = "\n".join(["a|b", ".dot", "x" * 2100, "y" * 60000])
    smtpd = running(OpenSmtpd(scratch / "smtpd", listen))
    assert swaks(smtpd, "--body", body, sender="ann@example.com").status == 0, smtpd.output
    [message] = wait_for(smtpd.messages, "delivery")
    assert message.count("\nReceived-SPF: pass ") == int(adds_headers) and f"\n{body}\n" in message and "X-Spam" not in message
    assert swaks(smtpd, sender="odd@example.com").status == 0
    mark = "X-WCSAP-Quarantine: " if adds_headers else "X-Spam: Yes"
    wait_for(lambda: any(mark in text for text in smtpd.messages()), "the marked message")
    assert "550 5.7.23 Rejected" in swaks(smtpd, sender="ann@example.com", client="192.0.2.11").stdout
    assert "550 5.1.7 Rejected" in swaks(smtpd, sender="a|b@example.net").stdout and "RCPT TO:<a|b@example.net>" in mx.commands
    assert swaks(smtpd, sender="<>").status == 0
    assert "LDN=mx.example.org LIP=127.0.0.1" in site.log


@pytest.mark.threads
@pytest.mark.parametrize("version, login, verdict", [("0.6", "ann|pass", "proceed"), ("0.6", "pass|x|fail", "reject|550"),
                                                    ("0.7", "pass|ann", "proceed"), ("0.7", "fail|x|pass", "reject|550")])
def test_logins_in_each_protocol_version(site, version, login, verdict):
    lines = ["config|ready"]
    for session in "s1", "s2":
        lines += [f"{kind}|{version}|1.0|smtp-in|{name}|{session}|{rest}" for kind, name, rest in [
            ("report", "link-connect", "h.example|fail|[2001:db8::1]:999|[::1]:25"), ("report", "link-identify", "EHLO|h.example"),
            ("report", "link-auth", login), ("filter", "mail-from", "t1|ann@example.com"), ("filter", "rcpt-to", "t2|bob@example.org")]]
    output = site.tool("opensmtpd", input="\n".join(lines) + "\n").stdout
    assert "register|ready\n" in output and all(f"filter-result|{session}|t2|{verdict}" in output for session in ("s1", "s2"))


@pytest.mark.parametrize("version, safe", [("6.8.0p2", False), ("7.3.0p2", False), ("7.4.0", True), ("7.10.1p1", True), ("8.0", True),
                                           ("snapshot", False), (None, False)])
def test_the_message_is_filtered_only_where_long_lines_survive(site, version, safe):
    result = site.tool("opensmtpd", input=(f"config|smtpd-version|{version}\n" if version else "") + "config|ready\n")
    assert ("|data-line\n" in result.stdout, "no headers are added" in result.stderr) == (safe, not safe)
    assert "|rcpt-to\n" in result.stdout


def test_headers_go_before_the_first_line_and_other_lines_are_untouched(site):
    with subprocess.Popen([WCSAP, "opensmtpd", "--config", site.config], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as wcsap:
        def say(*events):
            wcsap.stdin.write("".join(f"{kind}|0.7|1.0|smtp-in|{name}|s|{rest}\n" for kind, name, rest in events))
            wcsap.stdin.flush()

        wcsap.stdin.write("config|smtpd-version|7.6.0p1\nconfig|ready\n")
        say(("report", "link-connect", "h.example|fail|192.0.2.10:999|127.0.0.1:25"), ("filter", "mail-from", "t1|ann@example.com"),
            ("filter", "rcpt-to", "t2|bob@example.org"))
        assert "filter-result|s|t2|proceed\n" in iter(wcsap.stdout.readline, "")
        lines = ["Subject: a|b", "", "x" * 60000, "."]
        say(*(("filter", "data-line", f"t3|{line}") for line in lines))
        wcsap.stdin.close()
        header, *rest = [line.removeprefix("filter-dataline|s|t3|") for line in wcsap.stdout.read().splitlines()]
    assert header.startswith("Received-SPF: pass ") and rest == lines
