"""Senders from the field, each with the reply that it must get, and the DNS that they live in."""

import ipaddress
from dataclasses import dataclass

from .site import SOURCE

PARTNER, STRANGER, LISTED, BACKUP = "192.0.2.10", "192.0.2.99", "192.0.2.66", "192.0.2.77"
SCANNER = "198.51.100.40"
RULES = f"""
Accept if %IP% = {SCANNER}
Accept if %FROMDOMAIN% = partner.example and %SPF% = pass
Reason Mail from example.org comes from our own servers
Reject if %FROMDOMAIN% = example.org and %SPF% != pass
"""


@dataclass(frozen=True)
class Row:
    reply: str
    sender: str
    client: str = PARTNER
    helo: str = "out.example.net"
    recipient: str = "bob@example.org"


SHIPPED = [
    Row("250", "taro..yamada@example.net"), Row("250", "taro.@strict.example"), Row("250", ".taro@strict.example"),
    Row("250", "SRS0=ab=cd=example.jp=taro..yamada.@strict.example"),
    Row("550 5.7.23", "taro..yamada@strict.example", STRANGER), Row("550 5.1.7", "no..body@example.net"),
    Row("250", "root", SCANNER), Row("250", "root", STRANGER, recipient="postmaster@example.org"), Row("553 5.1.7", "root", STRANGER),

    *(Row("250", "ann@strict.example", client) for client in ("172.18.0.1", "10.1.2.3", "100.64.0.9", "169.254.1.1", "fd00::25")),
    Row("550 5.1.7", "nobody@strict.example", "192.168.0.1"),
    Row("250", "ann@strict.example", "64:ff9b::c000:20a"), Row("550 5.7.23", "ann@strict.example", "64:ff9b::c000:263"),
    Row("550 5.7.1", "ann@example.net", "64:ff9b::c000:242"),
    Row("250", "ann@strict.example", BACKUP), Row("250", "ann@strict.example", "2001:db8::77"), Row("250", "bob@example.org", BACKUP),
    Row("550 5.1.7", "nobody@strict.example", BACKUP),

    Row("250", "ann@strict.example", helo="silent.example"), Row("550 5.7.23", "ann@example.net", helo="silent.example"),
    *(Row("550 5.1.7", f"nobody@{domain}.example") for domain in ("all", "halves", "included", "wide-a", "exists", "greeted")),
    Row("550 5.1.7", "nobody@halves.example", "2001:db8::10"), Row("250", "ann@all.example"),
    Row("250", "nobody@eighth.example"), Row("250", "nobody@eighth.example", "2001:db8::10"), Row("250", "nobody@tailored.example"),
    Row("550 5.1.8", "postmaster@missing.example"), Row("550 5.7.27", "postmaster@nullmx.example"), Row("250", "postmaster@example.net"),

    Row("250", "ann@partner.example", LISTED), Row("550 5.7.23", "ann@partner.example", STRANGER),
    Row("550 5.7.1", "bob@example.org", STRANGER), Row("250", "bob@example.org", "192.0.2.25"),
]
SMALL = [
    *(Row("250", f"ann@{domain}.example") for domain in ("bounces", "hosts-file", "split", "filtered", "hosted")),
    Row("550 5.1.8", "ann@bounces.example", STRANGER), Row("550 5.1.8", "ann@open-bounces.example"),
    Row("550 5.1.8", "ann@private.example"), Row("250", "ann@bounces.example", "172.18.0.1"),
    Row("250", "ann@strict.example", helo="silent.example"),
    Row("550 5.7.1", "ann@soft.example", "192.0.2.98", "my_pc"), Row("250", "ann@soft.example", BACKUP, "my_pc"),
    Row("250", "ann@soft.example", "10.1.2.3", "my_pc"),
]
MAILBOXES = ['"taro..yamada"@example.net', "ann@example.net", "ann@strict.example", "ann@all.example", "bob@example.org"]


def publish(dns):
    ours = "v=spf1 ip4:192.0.2.10 -all"
    for domain, record in {
        "strict": ours, "silent": "v=spf1 -all", "soft": "v=spf1 ~all", "partner": f"v=spf1 ip4:{LISTED} -all",
        "all": "v=spf1 +all", "halves": "v=spf1 ip4:0.0.0.0/1 ip4:128.0.0.0/1 ip6:2000::/15 -all",
        "included": "v=spf1 include:all.example -all", "wide-a": "v=spf1 a:out.example.net/7 -all",
        "exists": "v=spf1 exists:out.example.net -all", "eighth": "v=spf1 ip4:192.0.0.0/8 ip6:2001::/16 -all",
        "tailored": "v=spf1 include:%{ir}.answers.example -all", "greeted": "v=spf1 a:%{h} -all",
    }.items():
        dns.add(f"{domain}.example", TXT=record, MX="10 mx.example.net")
    dns.add("10.2.0.192.answers.example", TXT="v=spf1 +all")
    dns.add("example.net", MX="10 mx.example.net")
    dns.add("mx.example.net", A="198.51.100.25")
    dns.add("out.example.net", A=PARTNER)
    dns.add("10.2.0.192.in-addr.arpa", PTR="out.example.net")
    dns.add("nullmx.example", MX="0 .")
    dns.add("bounces.example", TXT=ours)
    dns.add("open-bounces.example", TXT="v=spf1 +all")
    for domain, address in {"hosts-file": "127.0.1.1", "split": "10.0.0.25", "filtered": "0.0.0.0"}.items():
        dns.add(f"{domain}.example", TXT=ours, MX=f"10 mx.{domain}.example")
        dns.add(f"mx.{domain}.example", A=address)
    dns.add("private.example", MX="10 mx.split.example")
    dns.add("hosted.example", MX="10 mx.example.org")

    dns.add("example.org", TXT="v=spf1 ip4:192.0.2.25 -all", MX=["10 mx.example.org", "20 backup.example.com"])
    dns.add("mx.example.org", A="127.0.1.1")
    dns.add("backup.example.com", A=BACKUP, AAAA="2001:db8::77")
    for address in ("127.0.0.2", LISTED, BACKUP, "10.1.2.3"):
        dns.add(ipaddress.ip_address(address).reverse_pointer.replace("in-addr.arpa", "bl.example"), A="127.0.0.2")


def use_profile(site, name):
    """A shipped profile with its rules and ours, against the made-up list, and without greylisting's delay."""
    site.settings = {"DNSServer": site.settings["DNSServer"]}
    for line in (SOURCE / name).read_text().splitlines():
        if line[:1].isalpha():
            key, value = line.split(None, 1)
            site.settings[key] = value
    site.set(CheckRBLSite="bl.example", AccessList=None, EnableGREYCheck=False, CBVDomainBudget=1000, CBVHostBudget=1000)
    site.rules((SOURCE / "wcsapfilter.txt").read_text() + RULES)
    return site
