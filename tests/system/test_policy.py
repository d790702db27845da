import contextlib
import pwd
import shutil
import signal
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness.network import accepts_connections, wait_for
from harness.postfix import Postfix, swaks
from harness.process import Daemon, PolicyClient
from harness.site import WCSAP, WCSAPD, recipe, run

PORT = 10040


@pytest.fixture(autouse=True)
def listening(site, dns):
    site.set(PolicyListen=f"127.0.0.1:{PORT}")
    dns.add("example.com", TXT="v=spf1 ip4:192.0.2.10 -all")


@pytest.fixture
def daemon(site, running, listening):
    return running(Daemon(site))


@pytest.fixture
def client(daemon, running):
    return running(PolicyClient(PORT))


def fetch(path, **headers):
    with urllib.request.urlopen(urllib.request.Request(f"http://127.0.0.1:9140{path}", headers=headers)) as response:
        return response.read().decode()


@pytest.mark.parametrize("way", ["daemon", "spawn"])
def test_behind_a_real_postfix(site, mx, running, scratch, way):
    main, master = recipe("postfix.md", "smtpd_recipient_restrictions"), ""
    if way == "daemon":
        running(Daemon(site))
    else:
        shutil.chown(site.folder, "nobody")
        main = main.replace(f"inet:127.0.0.1:{PORT}", "unix:private/wcsap") + "wcsap_time_limit = 3600"
        master = recipe("postfix.md", "wcsap ").replace("user=wcsap", "user=nobody").replace(
            "/usr/bin/wcsap policy", f"{shutil.copy(WCSAP, scratch)} policy --config {site.config}")
    site.set(Unknown="warns, and must not disturb the protocol").rules("Quarantine if %FROMUSER% = held")
    postfix = running(Postfix(scratch / "postfix", mailboxes=["bob@example.org", "cy@example.org"], main=main, master=master))

    assert swaks(postfix, sender="ann@example.com", to="bob@example.org,cy@example.org").status == 0
    [message] = postfix.wait_for_messages()
    assert message.count(b"\nReceived-SPF: pass ") == 1
    assert "550 5.7.23 " in swaks(postfix, sender="ann@example.com", client="192.0.2.11").stdout
    assert "Rejected by WCSAP CBV" in swaks(postfix, sender='"first last"@example.net').stdout
    assert 'RCPT TO:<"first last"@example.net>' in mx.commands
    assert "Relay access denied" in swaks(postfix, sender="ann@example.com", to="x@elsewhere.example").stdout
    assert swaks(postfix, sender="held@example.com").status == 0
    assert len(list((postfix.folder / "queue/hold").iterdir())) == 1


def test_accepting_is_never_ok_and_each_message_gets_one_header(client):
    def ask(**attributes):
        return client.ask(sender="ann@example.com", **attributes).split(":")[0]

    turns = [("a", "r1"), ("a", "r2"), ("b", "r1"), ("a", "r3"), ("b", "r1")]
    assert [ask(instance=instance, recipient=f"{user}@example.org") for instance, user in turns] == [
        "PREPEND Received-SPF", "DUNNO", "PREPEND Received-SPF", "DUNNO", "DUNNO"]
    assert ask(client_address="192.0.2.99", sasl_username="ann") == "DUNNO"
    assert ask(client_address="192.0.2.99", protocol_state="EHLO") == "DUNNO"
    assert ask(protocol_state="END-OF-MESSAGE", instance="c") == "DUNNO"


def test_attributes_in_any_shape(site, client, mx):
    client.socket.sendall(b"sender=wrong@example.com\nnew_thing=a=b\nsasl_username=\nno equals sign\n=\r\n"
                          b"sender=a=b@@example.net\nclient_address=::ffff:192.0.2.10\n\n" + PolicyClient.encode(client_address="unknown"))
    assert client.receive().startswith("550 5.1.7 ") and 'RCPT TO:<"a=b@"@example.net>' in mx.commands
    assert client.receive().startswith("451 4.3.5 ")
    assert client.ask(helo_name="mx.example.org", sender="").startswith("PREPEND")
    assert "LDN=mx.example.org" in site.log


def test_stdin_and_stdout(site):
    requests = PolicyClient.encode(sender="a@example.com", client_address="192.0.2.11") + PolicyClient.encode(sasl_username="a")
    result = site.tool("policy", input=requests.decode())
    assert result.status == 0 and result.stdout.startswith("action=550 5.7.23 ") and result.stdout.endswith("\n\naction=DUNNO\n\n")
    result = site.set(CBVPort="x").tool("policy", input=requests.decode())
    assert result.status == 78 and result.stdout.startswith("action=451 4.3.5 ")


def test_a_unix_socket_survives_a_kill(site):
    path = site.folder / "policy.sock"
    with Daemon(site.set(PolicyListen="unix:policy.sock")) as first:
        assert "Address already in use" in run([WCSAPD, "--config", site.config]).stderr
        first.stop(signal.SIGKILL)
    with Daemon(site), PolicyClient(path) as client:
        assert client.ask(sasl_username="ann") == "DUNNO"
    assert not path.exists()


@pytest.mark.threads
def test_reloading(site, running):
    site.set(MetricsListen="127.0.0.1:9140", CheckingOrder="FLT")
    daemon = running(Daemon(site))
    client = running(PolicyClient(PORT))
    site.write("list.txt", "192.0.2.99\n")
    site.rules("Reject if %IP% in file list.txt\nDefer")
    wait_for(lambda: client.ask().startswith("451 "), "the new rules")
    site.write("list.txt", "192.0.2.10\n")
    wait_for(lambda: client.ask().startswith("550 "), "the new list")

    site.rules("Accept if %IP% in file later.txt")
    wait_for(lambda: "keeping the old settings" in daemon.output, "the complaint")
    assert "wcsapfilter.txt:1:24: " in daemon.output and client.ask().startswith("550 ") and "old settings" in fetch("/health")
    site.write("later.txt", "192.0.2.10\n")
    wait_for(lambda: client.ask() == "DUNNO" and fetch("/health") == "ok\n", "the mended rules")

    reloads = daemon.output.count("reloaded")
    daemon.process.send_signal(signal.SIGHUP)
    wait_for(lambda: daemon.output.count("reloaded") > reloads, "SIGHUP")
    site.set(PolicyListen="127.0.0.1:10041")
    wait_for(lambda: "only after a restart" in daemon.output, "the warning")


@pytest.mark.threads
def test_sigterm_finishes_the_requests_in_hand(daemon, client, mx, running):
    idle = running(PolicyClient(PORT))
    idle.ask(sasl_username="ann")
    mx.replies["GREETING"] = lambda *_: wait_for(lambda: not accepts_connections("127.0.0.1", PORT), "the stop") and None
    client.send(sender="nobody@example.net")
    wait_for(lambda: mx.sessions, "the callback")
    assert daemon.stop() == 0
    assert client.receive().startswith("550 5.1.7 ") and idle.receive() is None


@pytest.mark.parametrize("told", [True, False])
def test_root_is_dropped(site, running, told):
    if told:
        site.set(RunAsUser="nobody")
    else:
        for folder in "state", "logs":
            (site.folder / folder).mkdir()
            shutil.chown(site.folder / folder, "nobody")
    daemon = running(Daemon(site.set(PolicyListen="127.0.0.1:999")))
    assert running(PolicyClient(999)).ask(sender="a@example.com").startswith("PREPEND") and "warning" not in daemon.output
    with open(f"/proc/{daemon.pid}/status") as file:
        status = dict(line.split(":", 1) for line in file)
    assert set(status["Uid"].split()) == {str(pwd.getpwnam("nobody").pw_uid)} and int(status["CapPrm"], 16) == 0
    assert "0" not in status["Gid"].split() + status["Groups"].split()


def test_what_cannot_be_served_is_a_configuration_error(site):
    for setting, cause in (("PolicyListen=", "nothing to serve"), ("RunAsUser=nosuchuser", "there is no user"),
                           ("MetricsListen=0.0.0.0:9140", "loopback")):
        result = run([WCSAPD, "--config", site.config, "--set", setting])
        assert result.status == 78 and cause in result.stderr


def test_connections_and_requests_are_bounded(site, running):
    daemon = running(Daemon(site.set(PolicyMaxConnections=2)))
    first, second, third = (running(PolicyClient(PORT)) for _ in range(3))
    assert third.receive() is None and second.ask(sasl_username="ann") == "DUNNO"
    with contextlib.suppress(ConnectionError):
        first.socket.sendall(b"x=y\n" * 20_000)
        assert first.receive() is None
    wait_for(lambda: "larger than 65536" in daemon.output and "PolicyMaxConnections" in daemon.output, "the warnings")
    site.set(PolicyIdleTime="100ms", PolicyMaxConnections=9)
    wait_for(lambda: "reloaded" in daemon.output, "the reload")
    assert running(PolicyClient(PORT)).receive() is None


def test_metrics(site, running):
    running(Daemon(site.set(MetricsListen="127.0.0.1:9140")))
    client = running(PolicyClient(PORT))
    for address in "192.0.2.10", "192.0.2.11", "192.0.2.12":
        client.ask(sender="a@example.com", client_address=address)
    lines = fetch("/metrics").splitlines()
    assert 'wcsap_calls_total{front_end="policy",action="reject",test="SPF",enforced="true"} 2' in lines
    assert {'wcsap_call_seconds_bucket{le="+Inf"} 3', 'wcsap_connections{front_end="policy"} 1'} <= set(lines)
    assert fetch("/health") == fetch("/health", Range="bytes=" + "0-1," * 1900 + "0-1") == "ok\n"


@pytest.mark.threads
def test_500_connections_with_100_stuck_do_not_delay_the_others(site, dns, mx, running):
    """The stuck ones are released only after all the others have their answers."""
    site.set(CBVDomainBudget=1000, CBVHostBudget=1000, SocketWaitTime="5m", TotalWaitTime="5m", DNSTimeout="1m")
    dns.add("*.busy.example", TXT="v=spf1 a:mx.example.net mx:example.net include:example.com -all")
    mx.replies["GREETING"] = mx.stall
    daemon = running(Daemon(site))
    clients = [running(PolicyClient(PORT)) for _ in range(500)]
    stuck, others = clients[:100], clients[100:]
    for number, client in enumerate(stuck):
        client.send(sender=f"u{number}@example.net")
    wait_for(lambda: len(mx.sessions) == 100, "100 callbacks", 120)
    for number, client in enumerate(others):
        client.send(sender=f"a@d{number % 20}.busy.example")
    daemon.process.send_signal(signal.SIGHUP)
    assert all(client.receive().startswith("PREPEND Received-SPF: pass") for client in others)
    assert site.log.count("\nend ") == 400
    mx.closing.set()
    assert all(client.receive().startswith("PREPEND Received-SPF: none") for client in stuck)


def test_recipients_that_were_accepted_are_not_judged_again_as_one(site, running):
    site.set(CheckingOrder="FLT").rules("Accept if %RCPT% = *@example.org\nReject")
    running(Daemon(site))
    client = running(PolicyClient(PORT))
    assert [client.ask(instance="1", recipient=f"{name}@example.org") for name in ("bob", "cy")] == ["DUNNO"] * 2
    assert client.ask(instance="1", protocol_state="DATA", recipient="") == "DUNNO"
    assert client.ask(instance="2", protocol_state="DATA", recipient="").startswith("550")
