"""wcsapd among systemd, containers, Postfix's chroot and an old Exim."""

import re
import shutil
import subprocess
import urllib.request

import pytest
from harness.postfix import Postfix, swaks
from harness.process import Daemon, PolicyClient
from harness.servers import Exim, Redis
from harness.site import SOURCE, WCSAP, WCSAPD, recipe, run


def unit_values(key):
    unit = (SOURCE / "packaging/wcsapd.service.in").read_text()
    return " ".join(re.findall(rf"^{key}=(.*)", unit, re.M)).split()


def health():
    with urllib.request.urlopen("http://127.0.0.1:9140/health") as response:
        return response.read().decode()


@pytest.mark.parametrize("setting", ["GatewayListen", "PolicyListen"])
def test_an_address_that_is_not_up_yet_is_tried_again(site, running, setting):
    site.write("recipients.txt", "@example.org =filt\n")
    site.set(GatewayForward="127.0.0.1:2526", RecipientList="recipients.txt", **{setting: "203.0.113.7:2525"})
    early = run([WCSAPD, "--config", site.config])
    assert early.status == 75 and f"{setting}: cannot listen on 203.0.113.7:2525" in early.stderr
    assert "75" not in unit_values("RestartPreventExitStatus") and unit_values("StartLimitIntervalSec") == ["0"]
    assert "network-online.target" in set(unit_values("Wants")) & set(unit_values("After"))
    subprocess.run("ip address add 203.0.113.7/32 dev lo".split(), check=True)
    try:
        running(Daemon(site))
    finally:
        subprocess.run("ip address del 203.0.113.7/32 dev lo".split(), check=True)


def test_the_documented_socket_reaches_a_chrooted_postfix_from_within_the_units_limits(site, dns, scratch, running):
    dns.add("example.com", TXT="v=spf1 -all")
    page = (SOURCE / "docs/postfix.md").read_text()
    check = re.search(r"check_policy_service unix:wcsap/\w+", page)[0]
    postfix = running(Postfix(scratch / "postfix", main=f"smtpd_recipient_restrictions = {check}",
                              master="127.0.0.1:2525 inet n - y - - smtpd\n"))
    site.set(PolicyListen=re.search(r"PolicyListen (unix:/var/spool/[\w/]+)", page)[1])
    shutil.chown(site.folder, "nobody")
    make_folder = recipe("postfix.md", "sudo install").removeprefix("sudo ").replace("-o wcsap", "-o nobody")
    writable = [path.lstrip("-") for path in unit_values("ReadWritePaths") if "/var/spool/" in path]
    daemon = Daemon(site)
    # What ProtectSystem=strict and ReadWritePaths do.
    daemon.command = ["unshare", "--mount", "sh", "-ec", f"""
        mount --mkdir --bind {postfix.folder}/queue /var/spool/postfix
        {make_folder}
        for path in {" ".join(writable)}; do mount --bind $path $path; done
        mount -o remount,bind,ro /var/spool/postfix
        exec setpriv --reuid nobody --regid nogroup --clear-groups {shutil.copy(WCSAPD, scratch)} --config {site.config}"""]
    running(daemon)
    postfix.port = 2525
    assert "550 5.7.23 " in swaks(postfix, sender="ann@example.com").stdout, postfix.log


def test_a_store_shared_by_two_containers_with_one_process_id_names_the_cause(site, mx):
    container = ["unshare", "--pid", "--fork", "--kill-child", "--mount-proc"]
    with subprocess.Popen([*container, WCSAP, "policy", "--config", site.config], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as first:
        first.stdin.write(PolicyClient.encode())
        first.stdin.flush()
        assert first.stdout.readline().startswith(b"action=")
        assert "in another container has it open under the same process id" in run(container + site.command()).stderr
        assert "the store" not in site.check().stderr
    assert "the store" not in run(container + site.command()).stderr


def test_health_tells_of_a_redis_that_takes_no_writes(site, scratch, running):
    redis = running(Redis(scratch))
    running(Daemon(site.set(Store=redis.url, PolicyListen="127.0.0.1:10040", MetricsListen="127.0.0.1:9140")))
    assert health() == "ok\n"
    assert run(["redis-cli", "-p", redis.port, "-n", 2, "dbsize"]).reply == "0"
    assert run(["redis-cli", "-p", redis.port, "replicaof", "127.0.0.1", 9]).reply == "OK"
    assert "warning: the store cannot be used\n" in health() and "it is a read-only replica" in health()


def test_the_exim_recipe_runs_nothing_before_4_96(site, scratch, running):
    """The client's HELO name stands in for Exim's version."""
    marker = scratch / "exim/ran"
    (scratch / "program").write_text(f"#!/bin/sh\necho >>{marker}\necho 250 ok\n")
    (scratch / "program").chmod(0o755)
    acl = recipe("exim.md", "  # wcsap").replace("/usr/bin/wcsap", str(scratch / "program"))
    exim = running(Exim(scratch / "exim", acl.replace("$version_number", "${substr_1:$sender_helo_name}")))

    def replies(*versions):
        return {re.search(r"RCPT TO.*\n<\S+ +(\d+)", swaks(exim, "--quit-after", "RCPT", helo=f"v{version}").stdout)[1] for version in versions}

    assert replies("4.95", "4.94.2", "4.89", "4.9", "3.36") == {"451"} and not marker.exists()
    assert "wcsap needs Exim 4.96 or later, and this is 4.94.2" in (scratch / "exim/mainlog").read_text()
    assert replies("4.96", "4.98.2", "4.100", "5.0") == {"250"} and marker.read_text() == "\n" * 4
