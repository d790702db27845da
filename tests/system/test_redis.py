import signal
import subprocess

import pytest
from harness.network import wait_for
from harness.process import Daemon, PolicyClient
from harness.servers import Redis
from harness.site import NO_DECISION, Site


@pytest.mark.threads
def test_two_daemons_share_one_redis_through_its_death_and_return(scratch, dns, mx, running):
    redis = running(Redis(scratch))
    sites = [Site(scratch / f"mx{port}", DNSServer=dns.address, Store=redis.url, PolicyListen=f"127.0.0.1:{port}", CBVDomainBudget=2)
             for port in (10041, 10042)]
    daemons = [running(Daemon(site)) for site in sites]
    first, second = running(PolicyClient(10041)), running(PolicyClient(10042))

    def refuses(client, user):
        action = client.ask(sender=f"{user}@example.net")
        assert action.startswith(("550 5.1.7 ", "PREPEND "))
        return action.startswith("550")

    assert refuses(first, "a") and refuses(second, "a") and len(mx.sessions) == 1
    assert refuses(second, "b") and not refuses(first, "c") and len(mx.sessions) == 2

    redis.stop(signal.SIGKILL)
    for client, site, daemon in zip((first, second), sites, daemons):
        assert not refuses(client, "d")
        assert "Redis store" in site.log and "Redis store" in daemon.output
    redis.start()
    wait_for(lambda: refuses(first, "e"), "the first daemon to reconnect")
    wait_for(lambda: refuses(second, "e"), "the second daemon to reconnect")
    assert len(mx.sessions) == 3

    redis.stop(signal.SIGKILL)
    redis.start()
    assert refuses(first, "f")


def test_parallel_calls_keep_to_one_budget(site, scratch, mx, running):
    site.set(Store=running(Redis(scratch)).url, CBVDomainBudget=7, CheckingOrder="CBV")
    calls = [subprocess.Popen(site.command(FROM=f"u{i % 15}@example.net"), stdout=subprocess.DEVNULL) for i in range(30)]
    assert sorted(call.wait() for call in calls) == [0] * 16 + [1] * 14 and len(mx.sessions) == 7


def test_passwords_and_host_names(site, dns, scratch, mx, running):
    redis = running(Redis(scratch, "--requirepass", "s3cret@/"))
    dns.add("redis.example", A="127.0.0.1")
    for host in "localhost", "redis.example":
        assert site.set(Store=f"redis://:s3cret%40%2F@{host}:{redis.port}/1").check(FROM="nobody@example.net").status == 1
    result = site.set(Store=f"redis://:s3cret@127.0.0.1:{redis.port}").check(FROM="nobody@example.net")
    assert result.reply == NO_DECISION and "WRONGPASS" in result.stderr and "s3cret" not in result.stderr + site.log


def test_mail_flows_past_a_redis_that_hangs(site, scratch, mx, running):
    redis = running(Redis(scratch))
    redis.process.send_signal(signal.SIGSTOP)
    result = site.set(Store=redis.url).check()
    redis.process.send_signal(signal.SIGCONT)
    assert result.reply == NO_DECISION and "does not answer" in result.stderr
