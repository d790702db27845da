"""Real senders get through and forgers do not, whoever asks."""

import shutil
import subprocess

import pytest
from harness import senders
from harness.gateway import Client
from harness.network import free_port
from harness.postfix import Postfix
from harness.process import Daemon
from harness.senders import BACKUP, LISTED, PARTNER, SCANNER, STRANGER
from harness.servers import Exim
from harness.site import NO_DECISION, WCSAP, recipe, run
from harness.smtp import MailServer

PROFILES = pytest.mark.parametrize("profile, rows", [("wcsap.ini", senders.SHIPPED), ("wcsap-small-site.ini", senders.SMALL)],
                                   ids=["shipped", "small"])


@pytest.fixture(autouse=True)
def world(site, dns, running):
    senders.publish(dns)
    senders.use_profile(site, "wcsap.ini")
    return running(MailServer("198.51.100.25", mailboxes=senders.MAILBOXES))


def wrong(rows, ask, width=None):
    return [(row, reply) for row in rows if not (reply := ask(row)).startswith(row.reply[:width])]


@PROFILES
def test_the_command(site, profile, rows):
    senders.use_profile(site, profile)
    assert wrong(rows, lambda row: site.reply(IP=row.client, CDN=row.helo, FROM=row.sender, RCPT=row.recipient)) == []
    replayed = site.tool("replay", "--json").json
    assert (replayed["calls"], replayed["unchanged"]) == (len(rows), len(rows))


@PROFILES
@pytest.mark.release_only
def test_through_a_real_postfix(site, running, scratch, profile, rows):
    policy = free_port()
    running(Daemon(senders.use_profile(site, profile).set(PolicyListen=f"127.0.0.1:{policy}")))
    postfix = running(Postfix(scratch / "postfix", port=free_port(), mailboxes=["bob@example.org", "postmaster@example.org"], main=(
        recipe("postfix.md", "smtpd_recipient_restrictions").replace("10040", str(policy)) +
        "smtpd_authorized_xclient_hosts = 127.0.0.1\ninet_protocols = all\n")))

    def ask(row):
        with Client(postfix.port, "127.0.0.1") as client:
            assert client.say(f"XCLIENT ADDR={'IPV6:' * (':' in row.client)}{row.client}").startswith("220")
            client.hello(row.helo)
            return client.envelope(row.sender, [row.recipient])[0]

    # At RCPT, Postfix turns a status about the sender (5.1.7, 5.1.8) into the one about the recipient.
    assert wrong(rows, ask, len("550 5.1")) == []


@PROFILES
@pytest.mark.release_only
def test_through_a_real_exim(site, scratch, profile, rows):
    senders.use_profile(site, profile)
    shutil.chown(site.folder, "Debian-exim")
    program = shutil.copy(WCSAP, scratch)
    acl = recipe("exim.md", "  # wcsap").replace("/usr/bin/wcsap", f"{program} --config {site.config}")
    config = Exim(scratch / "exim", acl).command[2]
    subprocess.run(["sed", "-i", "1i sender_unqualified_hosts = *\\nhelo_allow_chars = _\\nhost_lookup =", config], check=True)

    def ask(row):
        dialogue = f"EHLO {row.helo}\r\nMAIL FROM:<{row.sender}>\r\nRCPT TO:<{row.recipient}>\r\nQUIT\r\n"
        return run(["exim4", "-C", config, "-bh", row.client], input=dialogue).stdout.splitlines()[-2]

    # Exim adds its own domain to a sender that has none, so wcsap never sees one.
    assert wrong([row for row in rows if "@" in row.sender], ask) == []


@pytest.mark.parametrize("sender", ["root", "#@[]", "<null>", "a b@example.net", "ann@"])
def test_rules_and_lists_come_before_the_syntax(site, dns, sender):
    site.set(AccessList=site.write("access.txt", "allow client 198.51.100.41\nallow client .late.example\n"))
    for spared in {"IP": SCANNER}, {"IP": "198.51.100.41"}, {"RCPT": "postmaster@example.org"}, {"RCPT": "Postmaster"}:
        assert site.check(FROM=sender, **spared).status == 0
    assert site.reply(FROM=sender).startswith("553 5.1.7 ")
    assert not dns.asked("bl.example")
    dns.fail("in-addr.arpa")
    assert site.reply(FROM=sender, IP=STRANGER).startswith("451 ")


def test_a_sender_pasted_with_its_parameters(site):
    for pasted in "<ann@strict.example> SIZE=782", "ann@strict.example SIZE=782 BODY=8BITMIME":
        assert site.reply(FROM=pasted) == "250 2.1.0 Accepted by WCSAP SPF"
        assert site.check(FROM=pasted, IP=STRANGER, RCPT="<postmaster@example.org> NOTIFY=NEVER").status == 0
    assert site.tool("why", "ann@strict.example", "--json").json["matches"] == 4


def test_a_private_client_is_not_looked_up_and_draws_one_warning(site, dns):
    first, second = (site.check("--headers", IP="10.1.2.3", FROM="ann@strict.example") for _ in range(2))
    assert first.stdout == second.stdout == NO_DECISION + "\n" and not dns.asked("bl.example")
    assert "10.1.2.3 has a private address" in first.stderr and second.stderr == ""
    assert "TestPrivateClients" in site.tool("doctor").stdout
    assert "Rejected by WCSAP RBL" in site.set(TestPrivateClients=True).reply(IP="10.1.2.3")
    assert site.reply(IP="10.1.2.4", FROM="ann@strict.example").startswith("550 5.7.23 ")
    assert "TestPrivateClients" not in site.tool("doctor").stdout


def test_a_list_of_names_still_counts_against_a_private_client_and_a_backup(site, dns):
    dns.add("example.net.names.example", A="127.0.1.2")
    site.set(CheckRBLSite=["bl.example", "names.example type=sender"])
    for client in "10.1.2.3", BACKUP:
        assert "example.net is listed by names.example" in site.reply(IP=client)


def test_backup_hosts_are_looked_up_only_before_a_refusal(site, dns):
    site.set(SPFSoftFailScore=3, CheckingOrder="SPF")
    assert site.check(FROM="ann@strict.example").status == site.check(FROM="ann@soft.example").status == 0
    assert not dns.asked("example.org")
    site.set(SPFSoftFailScore=10)
    assert [site.check(FROM="ann@soft.example", IP=client).status for client in (BACKUP, STRANGER)] == [0, 1]
    assert site.check(FROM="ann@strict.example", IP=BACKUP, RCPT="cy@example.com").status == 1
    assert "which is backup.example.com, an MX host of example.org" in site.log


@pytest.mark.parametrize("failing", ["example.org", "backup.example.com"])
def test_no_rejection_of_what_may_be_a_backup(site, dns, failing):
    dns.fail(failing)
    assert site.reply(FROM="ann@strict.example", IP=STRANGER).startswith("451 4.7.23 ")
    assert site.reply(IP=LISTED).startswith("451 ")


def test_a_broad_pass_stays_in_the_header_and_earns_nothing(site):
    site.set(CheckingOrder="SPF", SPFPassScore=-3, **{"Accept-SPF-Pass": False})
    broad, narrow = (site.check(JSON=1, FROM=f"ann@{domain}.example").json for domain in ("all", "strict"))
    assert broad["headers"][0].startswith("Received-SPF: pass ")
    assert (broad["score"], narrow["score"]) == (0, -3)


def test_the_helo_name_of_a_passing_sender_may_score(site, dns):
    site.set(CheckingOrder="SPF HELO", EnableHELOCheck=True, SPFFailScore=4, **{"Accept-SPF-Pass": False})
    result = site.check(JSON=1, FROM="ann@strict.example", CDN="silent.example").json
    assert (result["code"], result["score"]) == (250, 4) and result["headers"][0].startswith("Received-SPF: pass ")
    dns.fail("down.example")
    assert site.set(rescode_spf_temperror=250).check(FROM="ann@down.example", CDN="silent.example").status == 2


def test_greylisting_forms_no_pool_of_a_broad_pass(site):
    site.set(CheckingOrder="GREY", EnableGREYCheck=True, GreyDelay=0, GreyTrustAfter=1)
    assert [site.check(FROM="ann@all.example", IP=client).status for client in (STRANGER, STRANGER, "198.51.100.7")] == [2, 0, 2]


@pytest.mark.parametrize("first, second, same", [
    ("out1.esp.example", "out7.eu.esp.example", True), ("a-192-0-2-99.esp.example", "b-198-51-100-7.esp.example", True),
    ("out1.esp.example", "out7.other.example", False), ("mail.one.co.uk", "mail.two.co.uk", False),
    ("dyn-99.isp.example", "dyn-7.isp.example", False), ("192-0-2-99.dsl.isp.example", "198-51-100-7.dsl.isp.example", False),
    ("out1.esp.example", None, False)])
def test_greylisting_takes_servers_with_names_in_one_domain_for_a_pool(site, dns, first, second, same):
    site.set(CheckingOrder="GREY", EnableGREYCheck=True, GreyDelay=0, GreyTrustAfter=1)
    dns.add("99.2.0.192.in-addr.arpa", PTR=first)
    dns.add(first, A=STRANGER)
    dns.add("7.100.51.198.in-addr.arpa", PTR=second or "forged.esp.example")
    dns.add(second or "unused.example", A="198.51.100.7")
    assert site.check(IP=STRANGER).status == 2
    assert site.check(IP="198.51.100.7").status == (0 if same else 2)
    # A hosting firm's names are shared by its customers, so one's retry earns no trust for the others.
    assert site.check(IP=STRANGER, FROM="cy@example.net").status == 2


def test_spf_is_worked_out_only_for_a_rule_that_hangs_on_it(site, dns):
    site.set(CheckingOrder="FLT").rules("Accept if %SPF% = pass and %FROMDOMAIN% = strict.example\nReject")
    assert site.check().status == 1 and dns.questions == []
    assert [site.check(FROM="ann@strict.example", IP=client).status for client in (PARTNER, STRANGER)] == [0, 1]


@pytest.mark.parametrize("rules, domain, code", [
    ("Accept if %SPF% = pass\nReject", "all", 550), ("Reject if %SPF% != pass", "all", 250),
    ("Accept if %SPF% = pass\nReject", "down", 451), ("Reject if %SPF% != pass", "down", 451),
    ("Reject if not %SPF% in pass, none", "down", 451), ("Score 20 if %SPF% != pass", "down", 250),
    ("Defer 452 if %SPF% = temperror", "down", 452), ("Reject if %SPF% in fail, softfail", "soft", 550),
    ("Reject if %SPF% = none", "missing", 550)])
def test_spf_in_rules(site, dns, rules, domain, code):
    dns.fail("down.example")
    assert site.set(CheckingOrder="FLT").rules(rules) and site.check(JSON=1, FROM=f"ann@{domain}.example").json["code"] == code


def test_the_documented_rules(site):
    site.rules(recipe("spf.md", "Accept if %FROMDOMAIN%") + recipe("spf.md", "Reason"))
    assert site.reply(FROM="ann@partner.example", IP=LISTED) == "250 2.1.0 Accepted by WCSAP FLT"
    assert "Rejected by WCSAP SPF" in site.reply(FROM="ann@partner.example", IP=STRANGER)
    assert "Rejected by WCSAP FLT" in site.reply(FROM="bob@example.org", IP=STRANGER)
    assert site.check(FROM="bob@example.org", IP="192.0.2.25").status == 0


def test_an_entry_that_needs_spf(site, dns):
    dns.add("down.example", MX="10 mx.example.net")
    dns.fail("down.example", kind="TXT")
    site.set(CheckingOrder="FLT", AccessList=site.write("access.txt", recipe("spf.md", "allow sender") + """
        allow sender @all.example if spf
        allow sender @down.example IF %SPF% = pass
        allow sender ann@strict.example for cy@example.org if spf=pass
        allow sender dave@strict.example if spf
        block sender .strict.example
        allow sender ann@soft.example
    """)).rules("Reject")

    def decider(sender, **others):
        result = site.check(JSON=1, FROM=sender, **others).json
        return result["code"], result["test"]

    assert decider("ann@soft.example") == (250, "ACCESS") and dns.questions == []
    assert decider("ann@partner.example", IP=LISTED) == (250, "ACCESS")
    assert decider("ann@partner.example") == decider("ann@all.example") == (550, "FLT")
    assert decider("ann@down.example") == (451, "FLT")
    assert decider("dave@strict.example") == (250, "ACCESS")
    assert decider("dave@strict.example", IP=STRANGER) == decider("cy@strict.example") == (550, "ACCESS")
    for line, cause in ("block sender a.example if spf", "only with"), ("allow sender a.example if dkim", "only condition"):
        site.write("access.txt", line)
        assert cause in site.tool("check-config").stderr
