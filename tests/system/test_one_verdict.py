"""Generated envelopes get one verdict from the command, the policy service and the gateway."""

import random
import subprocess

import pytest
from harness import senders
from harness.gateway import PLAIN, Gateway, sink, stuffed  # noqa: F401
from harness.network import free_port
from harness.process import PolicyClient
from harness.smtp import MailServer

CLIENTS = [senders.PARTNER, senders.PARTNER, senders.STRANGER, senders.LISTED, senders.BACKUP, senders.SCANNER,
           "2001:db8::10", "2001:db8::77", "10.1.2.3", "64:ff9b::c000:20a", "64:ff9b::c000:242"]
GREETINGS = ["out.example.net", "out.example.net", "OUT.Example.NET.", "silent.example", "my_pc", "[192.0.2.10]",
             "[IPV6:2001:db8::10]", "192.0.2.10", "mx.example.org", "localhost", "a..b"]
LOCAL_PARTS = ["ann", "ANN", "nobody", "postmaster", "taro..yamada", "taro.", ".taro", "...", "ann+shop", "+49", "a%b", "a!b", "o'neil",
               "first last", "a@b", 'say "hi"', "back\\slash", "a,b", "(x)", "a<b>", "%IP%", "a=b", "#", "jörg", "x" * 70, "x" * 520]
DOMAINS = ["example.net", "strict.example", "Strict.Example.", "all.example", "soft.example", "partner.example", "example.org",
           "bounces.example", "missing.example", "nullmx.example", "bücher.example", "[198.51.100.25]", "[]", "a..example",
           "-a.example", "a_b.example", "localhost", "192.0.2.10"]
RECIPIENTS = ["bob@example.org", "bob@example.org", "Bob@EXAMPLE.org", "carol@example.org", "postmaster@example.org"]


def sender(rng):
    """As a client writes it, and as Postfix hands it on: without quoting or route."""
    if rng.random() < 0.12:
        return [rng.choice(["", "", "root", "MAILER-DAEMON", "ann@"])] * 2
    local, domain = rng.choice(LOCAL_PARTS), rng.choice(DOMAINS)
    quoted = any(c in local for c in ' @"\\,()<>') or rng.random() < 0.2
    written = '"' + local.replace("\\", "\\\\").replace('"', '\\"') + '"' if quoted else local
    return f"{'@relay.example:' * (rng.random() < 0.1)}{written}@{domain}", f"{local}@{domain}"


def verdict(reply):
    return reply[:9] if reply[0] in "45" else "accept"


@pytest.fixture
def further_clients():
    """Lets clients bind to these networks, which lead nowhere but to loopback."""
    def route(verb):
        for network in "10.1.2.0/24", "64:ff9b::/96":
            subprocess.run(["ip", "route", verb, "local", network, "dev", "lo"], check=True)
    route("add")
    yield
    route("del")


@pytest.mark.parametrize("profile", ["wcsap.ini", "wcsap-small-site.ini"])
def test_one_verdict_in_every_front_end(site, dns, running, sink, further_clients, profile):
    senders.publish(dns)
    running(MailServer("198.51.100.25", mailboxes=senders.MAILBOXES))
    sink.replies["RCPT"] = "250 Ok"
    senders.use_profile(site, profile)
    port = free_port()
    gateway = running(Gateway(site, sink, listen="[::]", CheckingOrder=site.settings["CheckingOrder"], LocalName="mx.example.org",
                              PolicyListen=f"127.0.0.1:{port}", access="allow sender @strict.example if spf for carol@example.org\n"))
    policy = running(PolicyClient(port))
    rng, codes, disagreements = random.Random(profile), set(), []
    for _ in range(150):
        client, helo, (written, plain), recipient = rng.choice(CLIENTS), rng.choice(GREETINGS), sender(rng), rng.choice(RECIPIENTS)
        envelope = {"IP": client, "CDN": helo, "FROM": f"<{written}>", "RCPT": recipient}
        command = site.reply(**envelope)
        # Where the message will be seen, an SPF fail waits for it. The command does the same when it is told so.
        waiting = site.reply(**envelope, DATA=1) if command.startswith("550 5.7.23") else command
        action = policy.ask(client_address=client, helo_name=helo, sender=plain, recipient=recipient)
        with gateway.connect(client) as connection:
            connection.hello(helo)
            reply = connection.say(f"MAIL FROM:<{written}>{' SMTPUTF8' * (not written.isascii())}")
            reply = connection.say(f"RCPT TO:<{recipient}>") if reply.startswith("250") else reply
            final = connection.data(stuffed(PLAIN)) if reply.startswith("250") and waiting != command else command
        codes.add(verdict(command))
        if not verdict(command) == verdict(action) == verdict(final) or verdict(waiting) != verdict(reply):
            disagreements.append((client, helo, written, recipient, command, action, waiting, reply, final))
    assert disagreements == []
    assert codes >= {"accept", "553 5.1.7", "550 5.7.1", "550 5.7.2", "550 5.1.8"}
