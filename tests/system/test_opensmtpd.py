import shutil

import pytest
from harness.network import wait_for
from harness.postfix import swaks
from harness.servers import OpenSmtpd
from harness.site import WCSAP, recipe


@pytest.fixture(autouse=True)
def spf_record(dns):
    dns.add("example.com", TXT="v=spf1 ip4:192.0.2.10 -all")


def test_behind_a_real_opensmtpd(site, mx, running, scratch):
    shutil.chown(site.folder, "nobody")
    listen = recipe("opensmtpd.md", "filter ").replace("0.0.0.0", "127.0.0.1").replace("user wcsap group wcsap", "user nobody group nogroup").replace(
        "/usr/bin/wcsap opensmtpd", f"{shutil.copy(WCSAP, scratch)} opensmtpd --config {site.config}")
    smtpd = running(OpenSmtpd(scratch / "smtpd", listen))
    assert swaks(smtpd, "--body", "a|b\n.dot", sender="ann@example.com").status == 0, smtpd.output
    [message] = wait_for(smtpd.messages, "delivery")
    assert message.count("\nReceived-SPF: pass ") == 1 and "\na|b\n.dot\n" in message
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
