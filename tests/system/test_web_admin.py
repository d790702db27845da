"""The postmaster's editors and tools."""

import pwd
import re
import shutil

import pytest
from harness.gateway import Client, sink  # noqa: F401
from harness.network import free_port, wait_for
from harness.site import NO_DECISION
from harness.web import POSTMASTER, Web, routes

SETTINGS = "/services/wcavs"


@pytest.fixture
def web(running, site):
    return running(Web(site))


@pytest.fixture
def postmaster(web):
    return web.visitor(POSTMASTER)


def test_a_setting_is_previewed_by_replay_then_saved_with_the_files_comments(web, site, postmaster):
    site.rules("Score 6 if %FROM% = eve@example.net\n")
    text = web.read("wcsap.ini") + "\n; Ours.\n  scorereject = 10   ; agreed in May\n;TotalWaitTime 25\nMonitor no\n; End.\n"
    site.config.write_bytes(text.replace("\n", "\r\n").encode())
    site.config.chmod(0o640)
    for sender in ("eve@example.net", "ann@example.net", "eve@example.net"):
        assert site.reply(FROM=sender) == NO_DECISION
    form, before = postmaster.get(SETTINGS), web.snapshot()
    assert "The deadline for a whole call." in form.text
    assert postmaster.submit(form, SETTINGS).notice == "Nothing has changed."

    review = postmaster.submit(form, SETTINGS, {"set.ScoreReject": "5", "set.TotalWaitTime": "20", "set.Monitor": ""})
    assert "2 of 3 recent calls would change" in review.text and "2 would no longer be accepted" in review.text
    assert review.text.count("eve@example.net192.0.2.10") == 1 and "2 calls" in review.text
    assert postmaster.submit(review, SETTINGS, do="edit").fields(SETTINGS)["set.ScoreReject"] == "5"
    assert web.snapshot() == before
    assert postmaster.submit(review, SETTINGS, do="save").notice.startswith("Saved.")
    wanted = text.replace("= 10 ", "= 5 ").replace("25\nMonitor no", "25\nTotalWaitTime 20\n;Monitor no")
    assert web.read("wcsap.ini") == wanted.replace("\n", "\r\n") and site.config.stat().st_mode & 0o777 == 0o640
    assert f"{POSTMASTER} 127.0.0.1 setting.save ScoreReject -10 +5" in web.audit

    # The next preview does not count the last edit again.
    review = postmaster.submit(postmaster.get(SETTINGS), SETTINGS, {"set.LogKeepDays": "7"})
    assert "No change is seen in 3 recent calls" in review.text
    review = postmaster.submit(postmaster.get(SETTINGS), SETTINGS, {"set.CheckingOrder": "FLT SPF"})
    assert "For 3, the log lacks an answer" in review.text
    assert site.reply(FROM="eve@example.net").startswith("550")


def test_the_editors_know_the_gateway(running, site, sink):
    port = free_port()
    web = running(Web(site, GatewayListen=f"127.0.0.1:{port}", GatewayForward=f"127.0.0.1:{sink.port}", WebPreviewCalls=6))
    with Client(port) as client:
        client.hello()
        assert [client.send()[:3] for _ in range(10)] == ["250"] * 10
    postmaster = web.visitor(POSTMASTER)
    form, before = postmaster.get("/files", name="recipients.txt"), web.snapshot()
    review = postmaster.submit(form, "/files", text="@exmaple.org =filt\n")
    assert "6 of 6 recent calls would change" in review.text and "6 would no longer be accepted" in review.text
    assert "limits on connections and LDAP were not replayed" in review.text
    assert "would refuse all mail" in postmaster.submit(form, "/files", text="; None.\n", do="save").notice
    for value, cause in [("", "needs GatewayForward"), (f"127.0.0.1:{port}", "would loop")]:
        page = postmaster.submit(postmaster.get(SETTINGS), SETTINGS, {"set.GatewayForward": value}, do="save")
        assert page.status == 422 and cause in page.notice
    assert web.snapshot() == before


def test_a_bad_value_saves_nothing_and_a_broken_file_can_be_mended(web, site, postmaster):
    form, before = postmaster.get(SETTINGS), web.snapshot()
    for value, cause in [("soon", "expected a duration"), ("5 ; fast", "begins with ;"), ("5\0", "control")]:
        page = postmaster.submit(form, SETTINGS, {"set.TotalWaitTime": value}, do="save")
        assert page.status == 422 and cause in page.notice and str(site.folder) not in page.html
    assert postmaster.submit(form, SETTINGS, {"set.TotalWaitTime": "5\nLogDir elsewhere"}, do="save").status == 400
    assert web.snapshot() == before

    site.set(TotalWaitTime="soon")
    wait_for(lambda: "runs on old settings" in postmaster.get("/dashboard").text, "the failed reload")
    postmaster.submit(postmaster.get(SETTINGS), SETTINGS, {"set.TotalWaitTime": "9"}, do="save")
    assert site.tool("check-config").status == 0 and "old settings" not in postmaster.get("/dashboard").text


def test_paths_and_secrets_are_neither_shown_nor_changed(running, site):
    web = Web(site, CheckingOrder="FLT RBL", CheckRBLSite="topsecretkey.zen.dq.spamhaus.net", LDAPPassword="topsecretword",
              LogDir=site.folder / "logs", topsecretstray="")
    site.write("partners.txt", "example.net\n")
    site.rules("Score 1 if %FROMDOMAIN% in file partners.txt\n")
    web.command += ["--set", "ScoreDefer=50"]
    postmaster = running(web).visitor(POSTMASTER)
    call = site.check(JSON=1).json["id"]
    pages = [postmaster.get(path, id=call) for method, path in routes("admin") if method == "GET"]
    pages.append(postmaster.post("/explain", IP="192.0.2.1", CDN="a.example", FROM="ann@example.net"))
    for page in pages:
        assert "topsecret" not in page.html and str(site.folder.parent) not in page.html, page.text

    form, before = postmaster.get(SETTINGS), web.snapshot()
    assert "zen.dq.spamhaus.net" in form.text
    for key in ("FilterList LogDir DataDir StateDir AccessList RecipientList Bogofilter ClamdSocket GatewayUsers RunAsUser "
                "Store WebTLSKey LDAPPassword LDAPServer DNSServer WebListen WebProxy WebURL GatewayProxy GatewayRoute ScoreDefer").split():
        assert f"set.{key}" not in form.fields(SETTINGS)
        assert postmaster.submit(form, SETTINGS, {f"set.{key}": "x"}, do="save").status == 403, key
    assert web.snapshot() == before


def test_dns_lists_are_edited_around_those_with_keys(running, site):
    hidden = ["topsecretkey.zen.dq.spamhaus.net", "topsecret.example name=ours"]
    web = running(Web(site, CheckRBLSite=[hidden[0], "old.example", hidden[1]]))
    postmaster = web.visitor(POSTMASTER)
    form, before = postmaster.get(SETTINGS), web.read("wcsap.ini")
    assert form.fields(SETTINGS)["set.CheckRBLSite"] == "old.example" and "zen.dq.spamhaus.net, ours" in form.text
    for value, cause in [("other.zen.dq.spamhaus.net", "added on the server"), ("new.example wieght=2", "did you mean weight")]:
        page = postmaster.submit(form, SETTINGS, {"set.CheckRBLSite": value}, do="save")
        assert page.status == 422 and cause in page.notice and web.read("wcsap.ini") == before

    review = postmaster.submit(form, SETTINGS, {"set.CheckRBLSite": "new.example weight=2"})
    saved = postmaster.submit(review, SETTINGS, do="save")
    assert web.read("wcsap.ini") == before.replace("old.example", "new.example weight=2")
    postmaster.submit(saved, SETTINGS, {"set.CheckRBLSite": ""}, do="save")
    assert web.read("wcsap.ini") == before.replace("CheckRBLSite old.example", ";CheckRBLSite new.example weight=2")

    site.set(CheckRBLSite="topsecretkey.zen.dq.spamhaus.net broken")
    assert "topsecret" not in form.html + review.html + saved.html + postmaster.get(SETTINGS).html + str(web.audit)


def test_rules_cannot_name_a_further_file_even_while_they_are_off(running, site):
    site.write("partners.txt", "example.net\n")
    site.write("private.txt", "topsecret/line\n")
    site.rules("Accept if %FROMDOMAIN% in file partners.txt\n")
    web = running(Web(site, EnableFLTCheck=False))
    postmaster = web.visitor(POSTMASTER)
    form, before = postmaster.get("/files"), web.snapshot()
    names = ("private.txt", "PRIVATE.TXT", site.folder / "private.txt", "../site/private.txt", "wcsap.ini", "missing.txt",
             "data/accounts-v1.txt")
    pages = [postmaster.submit(form, "/files", do="save", text=f";\rAccept if %CDN% IN FI\u200bLE {name}") for name in names]
    assert {(page.status, page.notice) for page in pages} == {(422, pages[0].notice)}
    assert pages[0].notice.startswith("wcsapfilter.txt:2: from the web")
    assert {postmaster.get("/files", name=name).status for name in names} == {404}
    assert "wcsapfilter.txt:1:" in postmaster.submit(form, "/files", do="save", text="Acept").notice
    partners = postmaster.get("/files", name="partners.txt")
    assert "partners.txt:1:" in postmaster.submit(partners, "/files", do="save", text="192.0.2.0/33").notice
    assert web.snapshot() == before
    assert postmaster.submit(form, "/files", do="save", text="Reject if %CDN% in file partners.txt").status == 200


def test_a_list_is_edited_through_a_link_and_may_be_long(web, site, postmaster):
    (site.folder / "access.txt").rename(site.folder / "real.txt")
    (site.folder / "access.txt").symlink_to("real.txt")
    form = postmaster.get("/files", name="access.txt")
    text = "\n; Bücher & <more>\n" + "".join(f"block sender s{n}@example.net\n" for n in range(2000))
    review = postmaster.submit(form, "/files", text=text)
    assert "… and more" in review.text
    saved = postmaster.submit(review, "/files", do="save")
    assert web.read("real.txt") == text and site.reply(FROM="s1999@example.net").startswith("550")
    assert postmaster.submit(saved, "/files").notice == "Nothing has changed."
    assert not list(site.folder.glob("*.new"))


def test_content_rules_and_local_spf_records_are_checked_too(running, site):
    site.write("content.txt", "")
    site.write("spf.txt", "")
    web = running(Web(site, ContentRules="content.txt", SPFLocalRecords="spf.txt"))
    postmaster = web.visitor(POSTMASTER)
    for name, good in (("content.txt", "junk lottery\n"), ("spf.txt", "override example.net v=spf1 -all\n")):
        form = postmaster.get("/files", name=name)
        assert postmaster.submit(form, "/files", do="save", text="x" + good).notice.startswith(f"{name}:1:")
        postmaster.submit(postmaster.submit(form, "/files", text=good), "/files", do="save")
        assert web.read(name) == good


def test_anothers_edit_is_noticed_and_neither_is_lost(web, site, postmaster):
    review = postmaster.submit(postmaster.get("/files"), "/files", text="Reject if %CDN% = mine.example")
    site.rules("Reject if %CDN% = theirs.example\n")
    conflict = postmaster.submit(review, "/files", do="save")
    assert conflict.status == 409 and "theirs.example" in conflict.text
    assert "mine.example" in conflict.fields("/files")["text"] and "mine" not in web.read("wcsapfilter.txt")

    review = postmaster.submit(postmaster.get(SETTINGS), SETTINGS, {"set.LogKeepDays": "7"})
    site.set(ScoreDefer=4)
    conflict = postmaster.submit(review, SETTINGS, do="save")
    assert conflict.status == 409 and "LogKeepDays" not in web.read("wcsap.ini")
    postmaster.submit(conflict, SETTINGS, do="save")
    assert web.read("wcsap.ini").endswith("ScoreDefer 4\nLogKeepDays 7\n")


def test_a_daemon_that_may_not_write_says_so_and_one_that_may_keeps_the_group(running, site):
    web = Web(site, RunAsUser="nobody")
    for name in ("data", "state"):
        shutil.chown(site.folder / name, "nobody")
    postmaster = running(web).visitor(POSTMASTER)
    form = postmaster.get("/files")
    assert "may not write" in form.text
    page = postmaster.submit(form, "/files", do="save", text="Reject")
    assert page.notice == "Cannot write wcsapfilter.txt: Permission denied." and "Reject" in page.fields("/files")["text"]

    group, rules = pwd.getpwnam("nobody").pw_gid, site.folder / "wcsapfilter.txt"
    for path, mode in ((site.folder, 0o2775), (rules, 0o660)):
        shutil.chown(path, group=group)
        path.chmod(mode)
    postmaster.submit(page, "/files", do="save")
    assert site.reply().startswith("550") and (rules.stat().st_gid, rules.stat().st_mode & 0o777) == (group, 0o660)


def test_the_dashboard_the_log_and_explain_tell_what_the_command_did(web, site, postmaster):
    assert "No calls in this time" in postmaster.get("/").text
    site.rules("Reject if %FROM% = eve@bad.example\nDefer if %CDN% = never.example\n")
    wait_for(lambda: "settings reloaded" in web.output, "the reload")
    for sender in ("eve@bad.example", "ann@example.net", "ann@example.net", "ann@example.net"):
        site.check(FROM=sender)
    web.hold()
    text = postmaster.get("/dashboard").text
    assert all(part in text for part in ("4 calls", "Accepted375.0%", "Rejected125.0%", "Waiting now1", "bad.example", "never.example"))

    assert "4 calls" in postmaster.get("/log").text and "3 calls" in postmaster.get("/log", q="ann@example.net").text
    refused = postmaster.get("/log", refused="on")
    assert "1 call." in refused.text
    call = postmaster.get(refused.link(**{"class": "cut plain"}))
    assert site.reply(FROM="eve@bad.example") in call.text and "wcsapfilter.txt:1" in call.text
    assert postmaster.get("/log/call", id="0" * 16).status == 404

    log = site.log
    explained = postmaster.submit(postmaster.get(call.link(**{"class": "button"})), "/explain")
    assert "550 5.7.1" in explained.text and site.log == log
    assert postmaster.post("/explain", IP="nowhere", CDN="a.example").status == 422


def test_health_shows_each_check_of_doctor(web, site, postmaster):
    checks = site.tool("doctor", "--json").json["checks"]
    text = re.sub(r"\s+", " ", postmaster.get("/doctor").text)
    assert len(checks) > 3 and all(f"{check['result']} {check['topic']} " in text for check in checks)
