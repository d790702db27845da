"""The action tag, wherever it can be set and in each front end, with the recipes of docs/tag.md."""

import shutil
import subprocess

import pytest
from harness.gateway import BOB, CAROL, DAVE, PLAIN, Client, compose, gateway, postfix, sink, stuffed  # noqa: F401
from harness.milter import Milter
from harness.network import free_port, wait_for
from harness.process import Daemon
from harness.servers import Exim
from harness.site import WCSAP, recipe

FLAG = b"X-Spam-Flag: YES"
SEPARATE = "Send to this recipient in a separate message"
FOR_CAROL = f"tag sender ann@example.net for {CAROL}\n"
LOTTERY = compose("You have won the lottery")


@pytest.fixture(autouse=True)
def without_callbacks(site):
    site.set(CheckingOrder="FLT RBL SPF")


def test_the_command_gives_an_accept_with_two_headers(site):
    site.rules(recipe("tag.md", "Reason"))
    site.set(CheckingOrder="FLT")
    result = site.check("--headers")
    assert (result.status, result.stdout) == (0, recipe("tag.md", "$ wcsap").split("\n", 1)[1])
    told = site.check(JSON=1).json
    assert (told["action"], told["tagged"], told["test"], told["reason"], told["headers"][0]) == ("accept", True, "FLT", "Bulk mail", FLAG.decode())
    assert all(part in site.check(XML=1).stdout for part in ("<action>accept</action>", "<tagged>true</tagged>", "<header>X-Spam-Flag: YES<"))
    assert "tagged" not in site.check(JSON=1, FROM="ann@example.com").json


def test_a_strangers_text_stays_in_its_header(site):
    site.rules("Reason It said %CDN%\nTag if %FROMUSER% = ann\n")
    lines = site.set(CheckingOrder="FLT").check("--headers", CDN="a\r\nBcc: é" + "x" * 200).stdout.splitlines()
    assert len(lines) == 3 and lines[2].startswith("X-WCSAP-Tag: FLT: It said a") and lines[2].isascii()


def test_later_tests_still_have_their_say(site, dns):
    dns.add("example.net", TXT="v=spf1 ip4:192.0.2.10 -all")
    site.rules("Accept if %RCPTUSER% = postmaster\nTag if %FROMUSER% = ann\nQuarantine if %RCPTUSER% = dave\n")
    assert site.reply() == "250 2.1.0 Tagged by WCSAP FLT"
    for parameters, reply in [({"IP": "192.0.2.66"}, "550 5.7.23"), ({"RCPT": DAVE}, "250 2.1.0 Quarantined"),
                              ({"RCPT": "postmaster@example.org"}, "250 2.1.0 Accepted")]:
        output = site.check("--headers", **parameters).stdout
        assert output.startswith(reply) and "X-Spam-Flag" not in output


def test_settings_scores_and_access_entries_tag(site):
    assert site.set(CheckingOrder="RDNS", EnableRDNSCheck=True, RDNSAction="tag").reply() == "250 2.1.0 Tagged by WCSAP RDNS"
    assert site.reply(IP="10.0.0.1") == "250 2.1.0 Sender accepted", "a private address is not held against the client"
    assert site.set(RDNSAction="score 4", ScoreTag=4).reply() == "250 2.1.0 Tagged by WCSAP SCORE"
    assert site.set(RDNSAction="score 10").reply().startswith("550")
    site.set(RDNSAction="log", AccessList=site.write("access.txt", "tag client 192.0.2.10\nquarantine sender odd@example.net\n"))
    assert (site.reply(), site.reply(FROM="odd@example.net")) == ("250 2.1.0 Tagged by WCSAP ACCESS", "250 2.1.0 Quarantined by WCSAP ACCESS")


def test_the_tools_show_it_and_monitor_withholds_it(site):
    site.rules("Tag if %FROMUSER% = ann\n")
    site.check()
    monitored = site.set(Monitor=True).check(JSON=1).json
    assert FLAG.decode() not in monitored["headers"] and "tagged" not in monitored and monitored["withheld"]["tagged"]
    site.set(Monitor=None)
    assert "verdict tag test=FLT" in site.log and "Monitor: would tag by FLT" in site.tool("why", BOB).stdout
    assert "Verdict: tag by FLT" in site.check("explain").stdout
    assert "Tagged, and counted as accepted: 2 calls." in site.tool("report").stdout
    assert "2 unchanged" in site.tool("replay").stdout
    site.rules("")
    replayed = site.tool("replay").stdout
    assert "2 calls: tag by FLT" in replayed and "0 no longer accepted, 0 newly accepted" in replayed


def test_a_saved_message_is_tagged_once(site, dns):
    dns.add("_dmarc.example.net", TXT="v=DMARC1; p=quarantine")
    path = site.folder / "message"
    path.write_bytes(LOTTERY)
    for test, settings in [("CONTENT", {"ContentRules": site.write("content.txt", "tag lottery\n")}),
                           ("ACCESS", {"ContentRules": None, "AccessList": site.write("access.txt", FOR_CAROL)}),
                           ("DMARC", {"EnableDMARCCheck": True, "DMARCQuarantineAction": "tag"})]:
        result = site.set(**settings).check("message", path, "--headers", RCPT=CAROL)
        assert result.status == 0 and result.stdout.startswith(f"250 2.1.0 Tagged by WCSAP {test}\n")
        assert result.stdout.count("\nX-Spam-Flag: YES\n") == result.stdout.count(f"\nX-WCSAP-Tag: {test}: ") == 1
    refused = site.set(ContentRules=site.write("content.txt", "reject lottery\n")).check("message", path, "--headers", RCPT=CAROL)
    assert refused.status == 1 and "X-Spam-Flag" not in refused.stdout


def test_the_gateway_passes_on_a_copy_for_each_kind_of_recipient(gateway, sink, site):
    daemon = gateway(access=FOR_CAROL + f"allow sender ann@example.net for {DAVE}\n", ContentRules=site.write("content.txt", "tag lottery\n"))
    assert daemon.send(to=[CAROL, BOB]).startswith("250") and daemon.send(LOTTERY, to=[BOB, CAROL, DAVE]).startswith("250")
    assert [(one.recipients, one.wire.count(FLAG)) for one in sink.deliveries] == [([BOB], 0), ([CAROL], 1), ([DAVE], 0), ([BOB, CAROL], 1)]
    assert sink.deliveries[3].wire.startswith(FLAG + b"\r\nX-WCSAP-Tag: CONTENT: ") and sink.deliveries[3].wire.endswith(stuffed(LOTTERY))
    assert "tag by CONTENT" in site.tool("why", BOB).stdout and " 0 changed, 0 undetermined" in site.tool("replay").stdout


def test_a_tagged_copy_that_cannot_follow_is_held(gateway, sink):
    daemon = gateway(access=FOR_CAROL + f"quarantine sender ann@example.net for {DAVE}\n")
    sink.verdict = "451 4.3.0 Not now"
    assert daemon.send(to=[BOB, CAROL, DAVE]).startswith("451") and daemon.held() == []

    def take_only_one(*given):
        sink.verdict = "451 4.3.0 Not now" if sink.deliveries else "250 Queued"
        return sink.receive(*given)

    sink.replies["DATA"] = take_only_one
    assert daemon.send(to=[BOB, CAROL, DAVE]).startswith("250") and sink.recipients == [[BOB]]
    assert sorted(row[3] for row in daemon.held()) == [CAROL, DAVE] and "the tagged copy of" in daemon.output


def test_late_block_lists_tag_unless_monitor_is_on(gateway, sink, site, dns):
    dns.add("2.0.0.127.bl.example", A="127.0.0.2")
    dns.add("10.2.0.192.bl.example", A="127.0.0.2")
    daemon = gateway(CheckRBLSite="bl.example", LateRBLAction="tag")
    assert daemon.send().startswith("250") and b"X-WCSAP-Tag: RBL: " in sink.deliveries[0].wire
    site.set(Monitor=True)
    wait_for(lambda: "reloaded" in daemon.output, "the reload")
    assert daemon.send().startswith("250") and FLAG not in sink.deliveries[1].wire and "withheld tag test=RBL" in site.log


def assert_recipients_are_kept_apart(server):
    with Client(server.port) as client:
        client.hello()
        for to in [CAROL, BOB], [BOB, CAROL]:
            taken, other = client.envelope(to=to)
            assert taken.startswith("250") and other.startswith("452 4.5.3") and SEPARATE in other
            assert client.data(stuffed(PLAIN)).startswith("250")


def assert_only_carols_is_tagged(server):
    [plain], [tagged] = server.wait_for_messages(1, BOB), server.wait_for_messages(1, CAROL)
    assert FLAG not in plain and tagged.count(FLAG) == tagged.count(b"\nX-WCSAP-Tag: ACCESS: ") == tagged.count(b"\nReceived-SPF: ") == 1


def test_the_milter_behind_postfix(running, site, postfix):
    daemon = running(Milter(site, access=FOR_CAROL + f"allow sender ann@example.net for {DAVE}\n", ContentRules=site.write("content.txt", "tag lottery\n")))
    server = postfix(daemon.from_docs("smtpd_milters"))
    assert_recipients_are_kept_apart(server)
    assert_only_carols_is_tagged(server)
    with Client(server.port) as client:
        client.hello()
        assert client.send(LOTTERY, to=[BOB, DAVE]).startswith("250") and client.send(LOTTERY).startswith("250")
    assert FLAG not in server.wait_for_messages(1, DAVE)[0] and "tag.omitted" in site.log
    assert sum(FLAG in message for message in server.wait_for_messages(3)) == 1


def test_the_policy_service_behind_postfix(running, site, postfix):
    port = free_port()
    running(Daemon(site.set(PolicyListen=f"127.0.0.1:{port}", AccessList=site.write("access.txt", FOR_CAROL))))
    server = postfix(recipe("tag.md", "smtpd_recipient_restrictions").replace("10040", str(port)))
    assert_recipients_are_kept_apart(server)
    assert_only_carols_is_tagged(server)
    assert site.tool("why", BOB).stdout.count(f"452 4.5.3 {SEPARATE}") >= 1


def test_one_policy_answer_is_enough_for_the_flag(site):
    site.rules("Tag if %FROMUSER% = ann\n")
    request = f"request=smtpd_access_policy\nprotocol_state=RCPT\ninstance=1\nclient_address=192.0.2.10\nhelo_name=out.example.net\nsender=ann@example.net\nrecipient={BOB}\n\n"
    answers = site.tool("policy", input=request * 3).stdout.split("\n\n")
    assert [answer.split(":")[0] for answer in answers[:3]] == [f"action=PREPEND {name}" for name in ("X-Spam-Flag", "X-WCSAP-Tag", "Received-SPF")]


def test_behind_exim(running, scratch, site):
    site.set(AccessList=site.write("access.txt", FOR_CAROL))
    shutil.chown(site.folder, "Debian-exim")
    head, last = recipe("exim.md", "  # wcsap").replace("/usr/bin/wcsap", f"{shutil.copy(WCSAP, scratch)} --config {site.config}").rsplit("  warn", 1)
    exim = running(Exim(scratch / "exim", head + recipe("tag.md", "  # wcsap's tag") + "\n  warn" + last))
    assert_recipients_are_kept_apart(exim)
    wait_for(lambda: exim.mailbox.count("How are you?") == 2, "delivery")
    assert exim.mailbox.count("\nX-Spam-Flag: YES\n") == exim.mailbox.count("\nX-WCSAP-Tag: ACCESS: ") == 1


@pytest.mark.parametrize("version, result", [("7.6.0", "proceed"), ("6.8.0", "junk")])
def test_opensmtpds_protocol(site, version, result):
    site.set(AccessList=site.write("access.txt", FOR_CAROL))
    with subprocess.Popen([WCSAP, "opensmtpd", "--config", site.config], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as wcsap:
        def ask(name, token, value):
            wcsap.stdin.write(f"filter|0.7|1.0|smtp-in|{name}|s|{token}|{value}\n")
            wcsap.stdin.flush()
            return next(line for line in iter(wcsap.stdout.readline, "") if f"|{token}|" in line).split("|", 3)[3].rstrip()

        wcsap.stdin.write(f"config|smtpd-version|{version}\nconfig|ready\nreport|0.7|1.0|smtp-in|link-connect|s|h.example|fail|192.0.2.10:9|127.0.0.1:25\n")
        assert [ask("mail-from", "t1", "ann@example.net"), ask("rcpt-to", "t2", CAROL), ask("rcpt-to", "t3", BOB)] == [
            "proceed", result, f"reject|452 4.5.3 {SEPARATE}"]
        if result == "proceed":
            ask("data-line", "t4", "Subject: Hello")
            wcsap.stdin.close()
            assert "|X-Spam-Flag: YES\n" in wcsap.stdout.read()
