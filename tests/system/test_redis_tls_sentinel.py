import shutil
import signal
import threading

import pytest
from harness.network import free_port, wait_for
from harness.process import Daemon, PolicyClient, Process
from harness.servers import Redis
from harness.site import NO_DECISION, recipe, run
from harness.smtp import certificate


@pytest.fixture(autouse=True)
def greylisting(site):
    """A new sender is deferred if, and only if, the store works."""
    site.set(CheckingOrder="GREY", EnableGREYCheck=True, GreyPoolBySPF=False)


def ask(port, *words):
    return run(["redis-cli", "-p", port, *words]).stdout


def tls_lines(port):
    cert, key = certificate()
    return ["port 0", f"tls-port {port}", f"tls-cert-file {cert}", f"tls-key-file {key}", f"tls-ca-cert-file {cert}", "tls-replication yes"]


def server(folder, program, port, *lines):
    config = folder / f"{port}.conf"
    config.write_text("\n".join(["bind 127.0.0.1 127.0.0.3", f"port {port}", f"dir {folder}", *lines, ""]))
    return Process([program, config], folder / f"{port}.out", port)


def test_tls(site, scratch, running):
    port = free_port()
    running(server(scratch, "redis-server", port, *tls_lines(port), "requirepass password", 'save ""'))
    cert, key = certificate()
    for source, name in (cert, "redis-ca.pem"), (cert, "wcsap.pem"), (key, "wcsap.key"):
        shutil.copy(source, site.folder / name)
    documented = recipe("state.md", "Store rediss://").split()[1].replace(":6379", f":{port}")
    good = documented.replace("redis.example.org", "localhost")
    for number, url in enumerate([good, good.replace("localhost", "127.0.0.3")]):
        assert site.set(Store=url).tool("check-config").status == 0
        assert "greylisted" in site.reply(FROM=f"u{number}@example.net") and site.finding("GREY", FROM=f"u{number}@example.net") == "early"

    for url, cause in [(good.replace("localhost", "127.0.0.1"), "not trusted: IP address mismatch"),
                       (good.replace("ca=redis-ca.pem&", ""), "not trusted: self-signed"),
                       (good.split("&")[0], "client certificate"), (good.split("?")[0].replace("rediss", "redis"), "rediss://"),
                       (good.replace("wcsap.key", "wcsap.pem"), "key cannot be read")]:
        result = site.set(Store=url).check()
        assert result.reply == NO_DECISION and cause in result.stderr and ":password" not in result.stderr + site.log, url
    missing = site.set(Store=good.replace("redis-ca", "nowhere")).tool("check-config")
    assert missing.status == 78 and "nowhere.pem" in missing.stderr and site.reply() == NO_DECISION


def test_sentinel_over_tls(site, scratch, running):
    primary, sentinel = free_port(), free_port()
    running(server(scratch, "redis-server", primary, *tls_lines(primary), 'save ""'))
    running(server(scratch, "redis-sentinel", sentinel, *tls_lines(sentinel), f"sentinel monitor mail 127.0.0.3 {primary} 1"))
    cert, key = certificate()
    url = f"rediss+sentinel://localhost:{sentinel}/mail?ca={cert}&cert={cert}&key={key}"
    assert "greylisted" in site.set(Store=url).reply()
    assert 'does not know the service "post"' in site.set(Store=url.replace("/mail", "/post")).check().stderr


@pytest.mark.parametrize("url, cause", [
    ("redis://a.example,b.example", "redis+sentinel://"), ("redis+sentinel://a.example", "/mymaster"),
    ("redis://a.example?ca=x.pem", "rediss://"), ("rediss://a.example?verify=no", "expected ca="),
    ("rediss://a.example?key=x.pem", "needs cert="), ("redis://:s3cret@a.example?sentinel_password=s3cret@", "redis+sentinel://")])
def test_a_wrong_address_is_explained(site, url, cause):
    result = site.set(Store=url).tool("check-config")
    assert result.status == 78 and cause in result.stderr and "s3cret" not in result.stderr


@pytest.mark.threads
def test_mail_flows_through_a_failover(site, scratch, running):
    old = running(Redis(scratch, "--repl-diskless-sync-delay", "0"))
    (scratch / "replica").mkdir()
    new = running(Redis(scratch / "replica", "--replicaof", "127.0.0.1", old.port))
    wait_for(lambda: "master_link_status:up" in ask(new.port, "info", "replication"), "the replica")
    port, dead = free_port(), free_port()
    running(server(scratch, "redis-sentinel", port, "requirepass w@tch", f"sentinel monitor mymaster 127.0.0.1 {old.port} 1",
                   "sentinel down-after-milliseconds mymaster 1500", "sentinel failover-timeout mymaster 3000"))
    wait_for(lambda: "master-link-status\nok" in ask(port, "-a", "w@tch", "sentinel", "replicas", "mymaster"), "the Sentinel")
    policy = free_port()
    running(Daemon(site.set(Store=f"redis+sentinel://127.0.0.1:{dead},127.0.0.1:{port}/mymaster/2?sentinel_password=w@tch",
                            PolicyListen=f"127.0.0.1:{policy}")))
    assert site.finding("GREY") == "new"
    wait_for(lambda: ask(new.port, "-n", "2", "dbsize").strip() == "1", "the triplet to be copied")

    done, answers = threading.Event(), [[], [], []]

    def load(number):
        with PolicyClient(policy) as client:
            while not done.wait(0.01):
                answers[number].append(client.ask(sender=f"a{number}@d{len(answers[number])}.example"))

    def all_get(start):
        return all(mine and mine[-1].startswith(start) for mine in answers)

    threads = [threading.Thread(target=load, args=(number,)) for number in range(len(answers))]
    for thread in threads:
        thread.start()
    try:
        wait_for(lambda: all_get("451 4.7.1"), "greylisting")
        old.stop(signal.SIGKILL)
        wait_for(lambda: all_get("DUNNO"), "mail to flow without the store")
        wait_for(lambda: all_get("451 4.7.1"), "greylisting on the new primary")
    finally:
        done.set()
        for thread in threads:
            thread.join()
    assert {answer.split(":")[0] for mine in answers for answer in mine} == {"DUNNO", "451 4.7.1 Deferred by WCSAP GREY"}
    assert site.finding("GREY") == "early" and ask(new.port, "role").startswith("master")
