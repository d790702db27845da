"""wcsap message, explain --message, and the replay of verdicts on messages."""

import xml.etree.ElementTree as ElementTree

import pytest
from harness.gateway import BOB, CAROL, PLAIN, Client, compose, gateway, sink  # noqa: F401
from harness.network import free_port
from harness.site import NO_DECISION, run
from harness.web import POSTMASTER, Web

RISKY = compose(files=[("invoice.exe", b"MZ")])
LOTTERY = compose("You have won the lottery, says Zebedee.", "Confidential")


@pytest.fixture
def site(site, dns):
    dns.add("fail.example", TXT="v=spf1 -all")
    dns.add("pass.example", TXT="v=spf1 +all")
    return site.set(CheckingOrder="FLT SPF", ContentRules=site.write("content.txt", "quarantine lottery\n"))


def piped(site, message, *words, **parameters):
    return run(site.command("message", *words, **parameters), input=message.decode())


def saved(site, message, name="saved.eml"):
    (site.folder / name).write_bytes(message)
    return site.folder / name


def test_the_reply_and_status_are_the_plain_commands(site):
    for sender in ("ann@example.net", "a@pass.example", "a@fail.example", "a b", ""):
        whole, plain = piped(site, PLAIN, "--headers", FROM=sender), site.check("--headers", FROM=sender)
        assert (whole.status, whole.stdout) == (plain.status, plain.stdout)
    assert piped(site, PLAIN, RCPT=None).reply == NO_DECISION


def test_the_tests_of_the_message_decide_and_nothing_is_held(site):
    held = piped(site, RISKY, "--headers", FROM="a@pass.example")
    reply, spf, mark = held.stdout.splitlines()
    assert (held.status, reply) == (0, "250 2.1.0 Quarantined by WCSAP ATTACHMENT") and spf.startswith("Received-SPF: pass")
    assert mark.startswith("X-WCSAP-Quarantine: ATTACHMENT: ") and "invoice.exe" in mark
    as_json = piped(site, RISKY, JSON=1).json
    assert (as_json["action"], as_json["test"]) == ("quarantine", "ATTACHMENT")
    assert [test["name"] for test in as_json["tests"]][:4] == ["FLT", "SPF", "LIMIT", "ATTACHMENT"]
    assert "invoice.exe" in site.tool("why", as_json["id"]).stdout
    assert ElementTree.fromstring(piped(site, LOTTERY, XML=1).stdout).findtext("test") == "CONTENT"
    refused = piped(site, RISKY, "--set", "AttachmentAction=reject", "--headers")
    assert refused.status == 1 and refused.stdout.startswith("550 5.7.1 Rejected by WCSAP ATTACHMENT") and "\nReceived-SPF:" in refused.stdout
    assert [test["name"] for test in piped(site, RISKY, "--set", "AttachmentAction=reject", JSON=1).json["tests"]].count("ATTACHMENT") == 1
    assert piped(site, RISKY, "--set", "AttachmentAction=reject", "--set", "SoftReject=True").status == 2
    assert piped(site, PLAIN, "--set", f"ClamdSocket=127.0.0.1:{free_port()}").status == 2
    assert piped(site, PLAIN + b"x" * 200_000, "--set", "GatewayMaxMessageSize=100K").reply.startswith("552")
    assert not (site.folder / "data").exists()


def test_trust_spares_a_sender_all_but_the_tests_for_danger(site):
    assert [piped(site, message, RELAY=1, JSON=1).json["test"] for message in (LOTTERY, RISKY)] == ["RELAY", "ATTACHMENT"]


def test_monitor_withholds_the_verdict_but_not_the_headers(site):
    site.set(Monitor=True, AttachmentAction="reject")
    for message, sender, test in ((RISKY, "a@pass.example", "ATTACHMENT"), (PLAIN, "a@fail.example", "SPF")):
        result = piped(site, message, FROM=sender, JSON=1)
        assert (result.status, result.json["action"], result.json["withheld"]["test"]) == (0, "accept", test)
        assert result.json["status"] == "2.1.0"
        assert [header.split(":")[0] for header in result.json["headers"]] == ["Received-SPF"]
    site.write("content.txt", "junk\n")
    broken = piped(site, PLAIN)
    assert broken.status == 0 and "content.txt:1" in broken.stderr


@pytest.mark.parametrize("name, form", [
    ("lf.eml", lambda message: message.replace(b"\r\n", b"\n")), ("cut.eml", bytes.rstrip),
    ("1797750000.M1P2.mx,S=90:2,S", lambda message: b"From ann@example.net Mon Jan  4 08:00:00 2027\n" + message)])
def test_a_file_is_read_in_the_forms_that_mail_is_saved_in(site, name, form):
    path = saved(site, form(compose("Hello\n" * 20_000 + "lottery")), name)
    # After the null sender, too, which ends in "=".
    result = run([*site.command("message", JSON=1, FROM=None), "FROM=", path], input="")
    assert (result.json["test"], result.json["request"]["FROM"]) == ("CONTENT", "")


def test_a_fault_gives_a_451_and_names_its_cause(site):
    path = saved(site, PLAIN)
    for words, parameters, cause in [(["missing.eml"], {}, "missing.eml: No such file"), ([site.folder], {}, "Is a directory"),
                                     ([path, path], {}, "one message"), ([path], {"IP": None}, "IP")]:
        result = site.check("message", *words, **parameters)
        assert (result.status, result.reply[:9]) == (64, "451 4.3.5") and cause in result.stderr
    site.write("content.txt", "junk\n")
    result = site.check("message", path)
    assert (result.status, result.reply[:9]) == (78, "451 4.3.5") and "content.txt:1" in result.stderr


def test_explain_shows_why_a_message_is_held_and_leaves_no_trace(site):
    site.set(CheckingOrder="FLT GREY", EnableGREYCheck=True).rules("Skip GREY if %FROMUSER% = ann\n")
    result = site.check("explain", "--message", saved(site, LOTTERY))
    assert result.status == 0 and "Verdict: quarantine by CONTENT" in result.stdout and "Skip CONTENT" not in result.stdout
    assert 'the rule for "lottery"' in result.stdout and f"Edit the rule at {site.folder}/content.txt:1" in result.stdout
    assert site.check("explain", "--message", saved(site, PLAIN), FROM="new@example.net").status == 2
    assert site.log == "" and "grey:" not in site.tool("state", "list").stdout


def replayed(site, **settings):
    result = site.tool("replay", "--json", *(word for key, value in settings.items() for word in ("--set", f"{key}={value}"))).json
    assert result["skipped"] == 0
    return result["unchanged"], sorted((group["calls"], group["after"]["action"], group["after"]["test"]) for group in result["changes"]), result["undetermined"]


def test_replay_judges_messages_again_from_a_log_without_their_text(site, gateway):
    daemon = gateway()
    for message in (PLAIN, RISKY, LOTTERY, compose(files=[("Zebedee.docm", b"PK")])):
        assert daemon.send(message).startswith("250")
    assert piped(site, RISKY, RCPT="zed@example.com").status == 0
    assert "Zebedee" not in site.log and "Confidential" not in site.log
    assert replayed(site) == (5, [], 0)
    assert replayed(site, AttachmentAction="reject") == (3, [(2, "reject", "ATTACHMENT")], 0)
    assert replayed(site, RiskyExtensions="docm") == (2, [(1, "quarantine", "ATTACHMENT"), (2, "accept", "")], 0)
    assert replayed(site, NoReceivedAction="junk") == (3, [(2, "quarantine", "HEADER")], 0)
    assert replayed(site, ContentRules=site.write("milder.txt", "log lottery\n")) == (4, [(1, "accept", "")], 0)
    assert replayed(site, FilterList=site.write("trusting.txt", "Accept if %FROMUSER% = ann\n")) == (4, [(1, "accept", "")], 0)
    assert replayed(site, GatewayMaxMimeDepth=40) == (5, [], 0)
    # What was never looked for is not guessed.
    for change in ({"ContentRules": site.write("other.txt", "junk prize\n")}, {"ClamdSocket": "127.0.0.1:1"}, {"GatewayMaxMimeDepth": 2}):
        assert replayed(site, **change) == (0, [], 5)
    assert replayed(site, RiskyExtensions="exe application") == (2, [], 3)


def test_one_held_message_is_one_row_and_one_count(site, sink, running):
    site.rules("Quarantine if %FROMUSER% = doubtful\n")
    port = free_port()
    web = running(Web(site, GatewayListen=f"127.0.0.1:{port}", GatewayForward=f"127.0.0.1:{sink.port}"))
    with Client(port) as client:
        client.hello()
        ids = [client.send(message, **envelope).split()[-1] for message, envelope in [
            (PLAIN, {"sender": "doubtful@example.net"}), (RISKY, {"to": [BOB, CAROL]}), (PLAIN, {})]]
    report = site.tool("report", "--json").json
    assert (report["calls"], report["quarantined"], report["accepted"]) == (3, 2, 1)
    postmaster = web.visitor(POSTMASTER)
    badges = lambda page: [a["class"] for tag, a in page.elements if a.get("class", "").startswith("badge ")]
    assert badges(postmaster.get("/log")) == ["badge accept", "badge quarantine", "badge quarantine"]
    for text in (CAROL, ids[1]):
        assert badges(page := postmaster.get("/log", q=text)) == ["badge quarantine"] and CAROL in page.text
    call = postmaster.get(page.link(tabindex="-1"))
    assert "FLT" in call.text and "invoice.exe" in call.text
