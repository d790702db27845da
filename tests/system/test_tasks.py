"""The commands of docs/tasks.md, in their order, give what the page shows. So do the examples of the tests' own pages."""

import os
import re
import shlex

import pytest
from harness.site import SOURCE, WCSAP, run
from harness.smtp import MailServer


def shows(printed, shown):
    pattern = re.sub(r"\d{4}\\-\d\d\\-\d\d\\ [\d:]{8}\\ \w{16}", ".*", re.escape(shown.strip()))
    return re.search(re.sub(r"(\\\n)?…(\\\n)?", ".*", pattern), printed, re.S)


def test_the_everyday_tasks(site, dns):
    dns.add("shop.example", TXT="v=spf1 -all")
    dns.add("*.bl.example", A="127.0.0.2")
    site.set(AccessList=site.write("wcsapaccess.txt", ""), CheckingOrder="FLT RBL SPF", CheckRBLSite="bl.example")
    assert site.check(FROM="invoices@shop.example").status == 1
    assert site.check(IP="198.51.100.7").status == 0
    blocks = re.findall(r"^```(sh|text)\n(.*?)^```", (SOURCE / "docs/tasks.md").read_text(), re.S | re.M)
    assert len(blocks) == 10
    for kind, text in blocks:
        if kind == "sh":
            result = run(["sh", "-ec", text], cwd=site.folder, env=os.environ | {"PATH": f"{WCSAP.parent}:/usr/bin"})
            assert result.status == (1 if "doctor" in text or "IP=198.51.100.7" in text else 0), text + result.stderr
        else:
            assert shows(result.stdout, text), result.stdout
    assert "2 calls replayed" in result.stdout


@pytest.mark.parametrize("page, settings", [("client", {"CLIENTAction": "reject"}), ("rdns", {}), ("openrelay", {}), ("domain", {}),
                                            ("helo", {}), ("match", {"MATCHAction": "defer"}), ("grey", {})])
def test_the_example_on_a_tests_page(site, running, page, settings):
    running(MailServer("192.0.2.10")).replies["RCPT"] = "250 Ok"
    site.set(CheckingOrder=page.upper(), **{f"Enable{page.upper()}Check": True}, **settings)
    command, reply = re.search(r"^\$ wcsap (.*)\n(.*)", (SOURCE / f"docs/{page}.md").read_text(), re.M).groups()
    assert run([WCSAP, "--config", site.config, *shlex.split(command)]).reply == reply
