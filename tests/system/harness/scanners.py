"""A real clamd, bogofilter and slapd."""

from .network import accepts_connections, free_port
from .process import Process
from .site import run
from .smtp import certificate

BOGOFILTER = "/usr/bin/bogofilter-bdb"
# Harmless, and known to no scanner but the one below.
MARKED = b"wcsap test marker 5f3a9c: treat this file as infected"


class Clamd(Process):
    """Knows one signature, for MARKED. It listens on a port and on `socket`."""

    def __init__(self, folder, more=""):
        folder.mkdir()
        port, self.socket = free_port(), folder / "socket"
        (folder / "test.ndb").write_text(f"Test.Marker:0:*:{MARKED.hex()}\n")
        (folder / "clamd.conf").write_text(f"Foreground yes\nDatabaseDirectory {folder}\nTemporaryDirectory {folder}\n"
                                           f"LocalSocket {self.socket}\nTCPAddr 127.0.0.1\nTCPSocket {port}\n{more}\n")
        super().__init__(["clamd", "-c", folder / "clamd.conf"], folder / "clamd.out", port)

    def is_ready(self):
        return self.socket.exists() and accepts_connections(self.address, self.port)


class Slapd(Process):
    """A directory with an entry for each address, which only READER may search."""

    BASE, READER, PASSWORD = "dc=example,dc=org", "cn=reader,dc=example,dc=org", "s3cret-of-the-reader"

    def __init__(self, folder, addresses, tls_only=False, referral=None):
        folder.mkdir()
        port, config = free_port(), folder / "slapd.conf"
        config.write_text(f"include /etc/ldap/schema/core.schema\nmodulepath /usr/lib/ldap\nmoduleload back_mdb\n"
                          f"TLSCertificateFile {certificate()[0]}\nTLSCertificateKeyFile {certificate()[1]}\n"
                          f"{'security tls=1' if tls_only else ''}\n"
                          f"database mdb\nsuffix {self.BASE}\ndirectory {folder}\nrootdn {self.READER}\n"
                          f"rootpw {self.PASSWORD}\naccess to * by anonymous auth\n")
        entries = [f"dn: {self.BASE}\nobjectClass: dcObject\nobjectClass: organization\ndc: example\no: Example\n"]
        entries += [f"dn: cn=u{number},{self.BASE}\nobjectClass: device\nobjectClass: extensibleObject\ncn: u{number}\n"
                    f"mail: {address}\n" for number, address in enumerate(addresses)]
        if referral:
            entries.append(f"dn: dc=part,{self.BASE}\nobjectClass: referral\nobjectClass: extensibleObject\ndc: part\nref: {referral}\n")
        loaded = run(["slapadd", "-f", config], input="\n".join(entries))
        assert loaded.status == 0, loaded.stderr
        self.url, self.tls_url = f"ldap://127.0.0.3:{port}", f"ldaps://127.0.0.3:{free_port()}"
        super().__init__(["slapd", "-d", "0", "-f", config, "-h", f"{self.tls_url} {self.url}"], folder / "slapd.out", port,
                         "127.0.0.3")
