"""The .deb, installed into private copies of the system folders."""

import subprocess

import pytest
from harness.site import BUILD, run

INSTALL_AND_USE = r"""
set -e
for folder in usr etc var; do
    mkdir -p $SCRATCH/$folder/changes $SCRATCH/$folder/work
    mount -t overlay overlay /$folder -o lowerdir=/$folder,upperdir=$SCRATCH/$folder/changes,workdir=$SCRATCH/$folder/work
done
cd /
dpkg --purge wcsap >&2  # The machine may have it installed.
dpkg -i $SCRATCH/wcsap_*.deb >&2
printf 'DNSServer %s\nPolicyListen 127.0.0.1:10040\n' $DNS >>/etc/wcsap/wcsap.ini
dpkg -i $SCRATCH/wcsap_*.deb >&2
for user in Debian-exim wcsap root; do
    # Exim runs a command without supplementary groups.
    groups=$([ $user = wcsap ] && echo --init-groups || echo --clear-groups)
    setpriv --reuid $user --regid $user $groups wcsap IP=192.0.2.10 CDN=h.example FROM=$user@example.net 2>&1 || true
done
grep -c '^reply' /var/log/wcsap/*.log
wcsapd 2>$SCRATCH/daemon.out &
for i in $(seq 300); do grep -q ready $SCRATCH/daemon.out && break; sleep 0.1; done
stat -c %U /proc/$!
kill $!
wait $!
for page in wcsap wcsap.ini wcsapd; do man --warnings $page 2>&1 | grep -E 'warning:|^ +BRCPT |CBVPort 25|SIGHUP' | awk '{print $1}'; done
systemd-analyze verify wcsapd.service wcsap-digest.timer wcsap-digest.service 2>&1 | grep wcsap || echo unit verified
systemd-analyze security --offline=yes --threshold=20 /lib/systemd/system/wcsapd.service >&2
touch /var/lib/wcsap/data/held
dpkg --purge wcsap >&2
ls /var/lib/wcsap/*
"""


@pytest.mark.release_only
def test_the_package_installs_upgrades_runs_and_is_purged(scratch, dns):
    dns.add("example.net", TXT="v=spf1 ip4:192.0.2.0/24")
    dns.add("2.0.0.127.zen.spamhaus.org", A="127.0.0.2")
    built = run(["cpack", "--config", BUILD / "CPackConfig.cmake", "-B", scratch])
    assert built.status == 0, built.stdout + built.stderr
    result = run(["unshare", "--mount", "bash", "-c", INSTALL_AND_USE], stdin=subprocess.DEVNULL,
                 env={"SCRATCH": str(scratch), "DNS": dns.address, "PATH": "/usr/sbin:/usr/bin"})
    assert result.status == 0, result.stdout + result.stderr
    assert result.stdout.splitlines() == ["250 2.1.0 Accepted by WCSAP SPF"] * 3 + ["3", "wcsap", "BRCPT", "CBVPort", "SIGHUP", "unit verified", "held"]
