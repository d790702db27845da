"""Command lines as people type them."""

import pytest
from harness.site import WCSAP, run


@pytest.mark.parametrize("words, sender", [
    ("IP = 192.0.2.10 CDN = out.example.net FROM = ann@example.net RCPT = bob@example.org", "ann@example.net"),
    ("/IP =192.0.2.10 CDN= out.example.net FROM= <ann@example.net>", "<ann@example.net>"),
    ("IP = 192.0.2.10 FROM = CDN = out.example.net", ""),
    ("IP = 192.0.2.10 FROM= CDN = out.example.net", ""),
    ("IP = 192.0.2.10 CDN = out.example.net FROM =", ""),
    ("IP = 192.0.2.10 CDN = out.example.net FROM = RELAY=1@example.net", "RELAY=1@example.net"),
    (["IP = 192.0.2.10", "CDN = out.example.net", "FROM = ann@example.net"], "ann@example.net")])
def test_blanks_around_the_equals_sign(site, words, sender):
    site.set(CheckingOrder="FLT").rules("Reject if %CDN% = out.example.net")
    result = run([WCSAP, "JSON=1", *(words.split() if isinstance(words, str) else words), "--config", site.config])
    assert result.status == 1 and result.json["test"] == "FLT" and result.json["request"]["FROM"] == sender


@pytest.mark.parametrize("word, hint", [
    ("TO=bob@example.org", "did you mean RCPT?"), ("HELO=x", "did you mean CDN?"), ("sender=x", "did you mean FROM?"),
    ("client_address=x", "did you mean IP?"), ("--helo=x", "did you mean CDN?"), ("--confg=x", "did you mean --config?"),
    ("Monitor=True", "write --set Monitor=VALUE"), ("explain", "the subcommand comes first: wcsap explain"),
    ("trial.ini", "write --config trial.ini"), ("XY=1", 'unknown parameter "XY" (see')])
def test_a_wrong_word_gets_the_right_form_and_the_mail_server_its_reply(site, word, hint):
    result = run([*site.command(), word])
    assert result.status == 64 and result.reply.startswith("451 4.3.5 ") and hint in result.stderr


@pytest.mark.parametrize("words, status, shown", [([], 64, "Subcommands"), (["help"], 0, "Subcommands"), (["help", "why"], 0, "--refused")])
def test_help_is_no_smtp_reply(words, status, shown):
    result = run([WCSAP, *words])
    assert result.status == status and shown in result.stdout and "451" not in result.stdout


@pytest.mark.parametrize("words, hint", [
    (["check-confg"], "did you mean check-config?"), (["check-config", "trial.ini"], "write --config trial.ini"),
    (["check-config", "Monitor=True"], "write --set Monitor="), (["replay", "wcsap.ini"], "is not a log of wcsap; to use these settings"),
    (["replay", "wcsapfilter.txt"], "is not a log"), (["report", "wcsap.ini"], "is not a log"),
    (["replay", "rescode_rcpt=450"], "write --set rescode_rcpt="),
    (["replay", "--check", "--set", "rescode_rpct=450"], "did you mean rescode_rcpt?")])
def test_what_only_people_type_fails_without_a_reply(site, words, hint):
    site.rules("Accept if %RCPTUSER% = postmaster\n")
    result = run([WCSAP, *words], cwd=site.folder)
    assert (result.status, result.stdout) == (64, "") and hint in result.stderr


def test_replay_is_not_sure_of_a_trial_with_a_misspelt_key(site):
    site.set(CheckingOrder="FLT").check()
    assert site.set(EnableCEPCheck=True).tool("replay", "--check").status == 0
    assert site.set(rescode_rpct=450).tool("replay", "--check").status == 2


def test_why_takes_as_much_as_is_remembered_and_counts_by_sender(site):
    site.set(CheckingOrder="FLT").rules("Reject if %FROMDOMAIN% = example.net")
    senders = ["<NoReply@example.net>", "noreply@example.net", "ann.lee@example.net", "noreply+7@shop.example"]
    ids = [site.check(FROM=sender, CDN="mx.example", JSON=1).json["id"] for sender in senders]

    def found(text):
        return sorted(ids.index(call["id"]) for call in site.tool("why", text, "--json").json["calls"])

    for text, calls in [("noreply", [0, 1, 3]), ("noreply@", [0, 1]), ("*@example.net", [0, 1, 2]), ("shop.*", [3]), ("ann.lee", [2]),
                        ("ann.lee@example", [2]), ("noreply+7", [3]), ("192.0.2.*", [0, 1, 2, 3]), (ids[2][:7], [2]),
                        (ids[2][:7] + "*", [2]), ("nobody", []), ("ample.net", [])]:
        assert found(text) == calls, text
    assert site.tool("why", ids[2][:7]).stdout.startswith(f"Call {ids[2]}")

    refused = site.tool("why", "example.org", "--refused", "--json", "--limit", "2").json
    assert [(row["sender"], row["calls"]) for row in refused["senders"]] == [("noreply@example.net", 2), ("ann.lee@example.net", 1)]
    assert f"2  noreply@example.net  {ids[1]}  FLT" in site.tool("why", "example.org", "--refused").stdout
    table = site.tool("why", "example.org", "--by-sender").stdout
    assert table.startswith("By sender\n") and table.endswith("4 calls found.\n") and table.count("@") == 3
