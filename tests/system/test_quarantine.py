"""wcsap quarantine."""

import subprocess

import pytest
from harness.gateway import BOB, CAROL, DAVE, PLAIN, compose, gateway, sink, stuffed  # noqa: F401
from harness.network import wait_for
from harness.site import WCSAP


@pytest.fixture
def holding(gateway, site):
    site.rules("Reason Under suspicion\nQuarantine if %FROM% = ann@example.net\n")
    return gateway()


def hold(daemon, message=PLAIN, to=(BOB,)):
    reply = daemon.send(message, to=to)
    assert reply.startswith("250"), reply
    return reply.split()[-1]


def test_one_file_has_a_state_for_each_recipient(holding, sink, site):
    name = hold(holding, to=[BOB, CAROL, DAVE])
    assert [path.name for path in site.folder.glob("data/quarantine/spool/*")] == [name]
    assert [[row[0], *row[2:]] for row in holding.held()] == [[name, "ann@example.net", f"{BOB},{CAROL},{DAVE}", "FLT", "Hello"]]
    assert holding.quarantine("release", name, "--recipient", BOB).stdout == f"{name} released for {BOB}\n"
    assert holding.quarantine("junk", name, "--recipient", CAROL).status == 0
    assert (holding.held()[0][3], holding.held("--junk")[0][3], holding.held("--recipient", BOB)) == (DAVE, CAROL, [])
    assert holding.quarantine("recover", name).stdout == f"{name} recovered for {CAROL}\n"
    assert holding.quarantine("release", name).status == 0
    assert sink.recipients == [[BOB], [CAROL, DAVE]]
    assert list(site.folder.glob("data/quarantine/spool/*")) == []


def test_a_release_for_all_spares_those_who_junked_it_while_it_is_held_for_others(holding, sink):
    name = hold(holding, to=[BOB, CAROL])
    holding.quarantine("junk", name, "--recipient", CAROL)
    assert holding.quarantine("release", name).stdout == f"{name} released for {BOB}\n"
    assert sink.recipients == [[BOB]] and holding.held("--junk")[0][3] == CAROL
    assert holding.quarantine("release", name).stdout == f"{name} released for {CAROL}\n"
    assert sink.recipients == [[BOB], [CAROL]]


def test_released_mail_is_not_filtered_again_and_keeps_its_trace_and_parameters(holding, sink):
    message = compose(files=[("a.exe", b"x")])
    with holding.greeted() as client:
        client.say("MAIL FROM:<ann@example.net> ENVID=e1")
        client.say(f"RCPT TO:<{BOB}> NOTIFY=NEVER")
        name = client.data(stuffed(message)).split()[-1]
    raw = subprocess.run([WCSAP, "quarantine", "--config", holding.site.config, "show", "--raw", name], capture_output=True).stdout
    assert raw.endswith(message) and raw.count(b"Received: from out.example.net") == 1 and b"X-WCSAP" not in raw
    assert holding.quarantine("release", name).status == 0
    assert sink.deliveries[0].wire == stuffed(raw)
    assert sink.sessions[-1].commands[1:3] == ["MAIL FROM:<ann@example.net> ENVID=e1", f"RCPT TO:<{BOB}> NOTIFY=NEVER"]


def test_the_senders_text_cannot_steer_a_terminal_or_add_a_row(holding):
    name = hold(holding, b"From: a@example.net\r\nSubject: =?utf-8?q?Gr=C3=BC=C3=9Fe=0A=09=1B[2J?=\r\n\r\n\x1b[31mred\r\n")
    (row,) = holding.held()
    shown = holding.quarantine("show", name).stdout
    assert len(row) == 6 and row[5].startswith("Grüße") and "\x1b" not in row[5] + shown
    assert "client     192.0.2.10\n" in shown and f"{BOB} held (FLT: Under suspicion)" in shown and shown.endswith("[31mred\n")


def test_what_the_server_does_not_take_stays_held(holding, sink):
    name = hold(holding, to=[BOB, CAROL])
    sink.verdict = "451 4.3.0 Later"
    assert holding.quarantine("release", name).status == 2
    sink.verdict = "250 Ok"
    sink.mailboxes.remove(CAROL)
    partly = holding.quarantine("release", name)
    assert (partly.status, partly.stdout) == (1, f"{name} released for {BOB}\n") and "User unknown" in partly.stderr
    assert holding.held()[0][3] == CAROL


@pytest.mark.parametrize("refusal", ["452 4.5.3", "552 5.5.3"])
def test_a_server_that_takes_few_recipients_gets_several_transactions(holding, sink, refusal):
    name = hold(holding, to=[BOB, CAROL])

    def one_at_a_time(session, command):
        if session.commands[-2].startswith("RCPT"):
            session.commands.pop()
            return f"{refusal} Too many recipients"

    sink.replies["RCPT"] = one_at_a_time
    assert holding.quarantine("release", name).status == 0
    assert sink.recipients == [[BOB], [CAROL]]


def test_parallel_releases_deliver_once(holding, sink):
    name = hold(holding)
    command = [WCSAP, "quarantine", "--config", holding.site.config, "release", name]
    releases = [subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) for _ in range(5)]
    assert sorted(release.wait() for release in releases) == [0, 1, 1, 1, 1]
    assert sink.recipients == [[BOB]]


def test_a_running_daemon_outlives_the_loss_of_the_index(holding, site):
    first = hold(holding)
    (site.folder / "data/quarantine/index.sqlite").unlink()
    assert [row[0] for row in holding.held()] == [first]
    second = hold(holding)
    assert {row[0] for row in holding.held()} == {first, second}


def test_the_daemon_deletes_expired_junk(holding, site):
    kept, junked = hold(holding), hold(holding)
    holding.quarantine("junk", junked)
    holding.stop()
    site.set(JunkKeepTime="1ms")
    holding.start()
    wait_for(lambda: [path.name for path in site.folder.glob("data/quarantine/spool/*")] == [kept], "the junk to go")


@pytest.mark.parametrize("words, status, error", [
    ([], 64, "expected list, show"), (["relase", "x"], 64, "did you mean release"), (["junk"], 64, "needs the id"),
    (["list", "--sort", "size"], 64, "--sort needs"), (["junk", "x", "--recipient", ""], 64, "--recipient needs"),
    (["show", "../../wcsap.ini"], 1, "no such message")])
def test_mistakes_are_named(site, words, status, error):
    done = site.tool("quarantine", *words)
    assert done.status == status and error in done.stderr
