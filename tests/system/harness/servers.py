"""Real servers other than Postfix, each on a scratch configuration."""

import shutil
import subprocess

from .network import free_port
from .process import Process
from .site import BUILD, run


def install(prefix):
    """`cmake --install`. Gives the program."""
    done = run(["cmake", "--install", BUILD, "--prefix", prefix])
    assert done.status == 0, done.stderr
    return prefix / "bin/wcsap"


class Redis(Process):
    def __init__(self, folder, *options):
        port = free_port()
        super().__init__(["redis-server", "--bind", "127.0.0.1", "--port", port, "--dir", folder, "--save", "", *options],
                         folder / "redis.out", port)
        self.url = f"redis://127.0.0.1:{port}/2"


class Rbldnsd(Process):
    """Serves `zone` from ip4set and ip6trie data."""

    def __init__(self, folder, zone, ip4, ip6):
        head = "$SOA 60 ns.example. root.example. 1 60 60 60 60\n$NS 60 ns.example.\n"
        (folder / "ip4").write_text(head + ip4)
        (folder / "ip6").write_text(head + ip6)
        super().__init__(["rbldnsd", "-n", "-u", "rbldns", "-b", "127.0.0.1/5300", "-w", folder, f"{zone}:ip4set:ip4",
                          f"{zone}:ip6trie:ip6"], folder / "rbldnsd.out", 5300)

    def is_ready(self):
        return "started" in self.output


class Unbound(Process):
    """Resolves only the given zones: `zones` maps a name to its zone file's records, `stubs` to a port."""

    def __init__(self, folder, zones, stubs):
        config = ('server:\ninterface: 127.0.0.1@5353\nusername: ""\nchroot: ""\npidfile: ""\nuse-syslog: no\n'
                  'module-config: "iterator"\ndo-not-query-localhost: no\nlocal-zone: "." static\n')
        config += "".join(f'local-zone: "{name}" transparent\n' for name in [*zones, *stubs])
        for name, records in zones.items():
            (folder / name).write_text(f"$ORIGIN {name}.\n$TTL 60\n@ SOA ns root 1 60 60 60 60\n{records}\n")
            config += f'auth-zone:\nname: {name}\nzonefile: "{folder / name}"\nfor-downstream: no\nfor-upstream: yes\n'
        config += "".join(f"stub-zone:\nname: {name}\nstub-addr: 127.0.0.1@{port}\n" for name, port in stubs.items())
        (folder / "unbound.conf").write_text(config)
        super().__init__(["unbound", "-d", "-c", folder / "unbound.conf"], folder / "unbound.out", 5353)


class Exim(Process):
    """Takes mail for example.org into one file. `acl` goes into the RCPT ACL, after relay control, and `data_acl` into the DATA ACL."""

    def __init__(self, folder, acl, port=2525, routers="", data_acl="", main=""):
        self.folder = folder
        folder.mkdir()
        shutil.chown(folder, "Debian-exim", "Debian-exim")
        config = folder.with_suffix(".conf")
        config.write_text(f"""
primary_hostname = mx.example.org
spool_directory = {folder}/spool
log_file_path = {folder}/%slog
local_interfaces = <; 127.0.0.1 ; ::1
daemon_smtp_ports = {port}
keep_environment =
tls_advertise_hosts =
smtp_accept_max = 0
acl_smtp_rcpt = check_rcpt
acl_smtp_data = check_data
{main}
begin acl
check_data:
{data_acl}
  accept
check_rcpt:
  require domains = example.org
{acl}
  accept
begin routers
{routers}
all:
  driver = accept
  transport = file
begin transports
remote:
  driver = smtp
file:
  driver = appendfile
  file = {folder}/mailbox
  user = Debian-exim
""")
        # Exim runs itself again to deliver, and keeps its rights only for a configuration that it trusts.
        subprocess.run(["install", "-D", "-m644", config, "/etc/exim4/exim4.conf"], check=True)
        super().__init__(["/usr/sbin/exim4", "-C", config, "-bdf", "-odi"], folder / "exim.out", port)

    @property
    def mailbox(self):
        path = self.folder / "mailbox"
        return path.read_text() if path.exists() else ""


class OpenSmtpd(Process):
    """There can be only one at a time, because its queue and control socket have fixed paths."""

    def __init__(self, folder, listen):
        self.maildir = folder / "maildir"
        self.maildir.mkdir(parents=True)
        shutil.chown(self.maildir, "nobody")
        config = folder / "smtpd.conf"
        config.write_text(f'{listen}\ntable everyone {{ "@" = "nobody" }}\n'
                          f'action "keep" maildir "{self.maildir}" virtual <everyone>\n'
                          'match from any for domain "example.org" action "keep"\n')
        subprocess.run(["mkdir", "-p", "/var/lib/opensmtpd/empty"], check=True)
        super().__init__(["smtpd", "-d", "-f", config], folder / "smtpd.out", 25)

    def messages(self):
        return [path.read_text() for path in self.maildir.glob("new/*")]
