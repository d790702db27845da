"""Generated messages meet the same fate through the gateway, the milter and the command."""

import io
import random
import zipfile

import pytest
from harness.gateway import BOB, CAROL, DAVE, Gateway, compose, sink, stuffed  # noqa: F401
from harness.milter import Milter
from harness.site import Site, run

SETTINGS = {"CheckingOrder": "FLT RBL SPF", "CheckRBLSite": "bl.example", "LocalName": "mx.example.org", "OutboundHost": "out.example.org",
            "RiskyExtensions": "exe scr=reject iso=junk", "ContentRules": "content.txt", "RecipientList": "recipients.txt"}
RECIPIENTS = f"@example.org =filt\n{DAVE} =pass\n"
ACCESS = "allow sender friend@example.net\n"


def zipped(name):
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as packer:
        packer.writestr(name, "MZ")
    return archive.getvalue()


def generate(seeded):
    """A client, a sender, a recipient and a message."""
    pick = seeded.choice
    text = pick(["Hello", "Hello", "Grüße\n.\n", "the lottery", "a prize", "see phish.example", "Received: from other.example by x", "x " * 40_000])
    files = pick([[]] * 6 + [[(name, b"MZ")] for name in ("a.pdf", "Счёт.exe", "a.scr", "a.iso")] + [[("a.zip", zipped("b.exe"))]])
    message = compose(text, pick(["Hello", "Hello", "Hello", "A prize"]), files)
    message = pick([message] * 8 + [message.replace(b"From: ", b"X-From: ", 1), b"Received: by x\r\n" * 101 + message])
    sender = pick(["ann@example.net"] * 4 + ["", "", "friend@example.net", "doubtful@example.net", "a@fail.example", "a@pass.example", "root"])
    return pick(["192.0.2.10"] * 5 + ["192.0.2.66"]), sender, pick([BOB, BOB, BOB, CAROL, DAVE, "postmaster@example.org"]), message


def site_for(scratch, name, dns, settings):
    site = Site(scratch / name, DNSServer=dns.address, **settings)
    site.write("content.txt", "quarantine lottery\njunk prize\nreject phish.example\n")
    site.write("recipients.txt", RECIPIENTS)
    site.rules("Quarantine if %FROMUSER% = doubtful\n")
    return site


def kept(site):
    """The state and the test of each message in the quarantine, by the number in its subject."""
    rows = [(row.split("\t"), state) for state, options in (("held", []), ("junked", ["--junk"]))
            for row in site.tool("quarantine", "list", *options).stdout.splitlines()]
    return {int(row[5].split()[0]): (state, row[4]) for row, state in rows}


@pytest.mark.parametrize("seed, more", [(1, {}), (2, {"LateRBLAction": "junk", "SoftReject": True})])
def test_every_front_end_gives_the_same_fate(scratch, dns, sink, running, seed, more):
    dns.add("fail.example", TXT="v=spf1 -all")
    dns.add("pass.example", TXT="v=spf1 +all")
    for name in ("2.0.0.127", "66.2.0.192"):
        dns.add(f"{name}.bl.example", A="127.0.0.2")
    settings = SETTINGS | more
    gateway = running(Gateway(site_for(scratch, "gateway", dns, {}), sink, RECIPIENTS, ACCESS, **settings))
    milter = running(Milter(site_for(scratch, "milter", dns, {}), sink.port, ACCESS, **settings))
    command = site_for(scratch, "command", dns, settings | {"AccessList": milter.site.folder / "access.txt"})

    seeded, expected = random.Random(seed), {}
    for number in range(40):
        client, sender, recipient, message = generate(seeded)
        message = message.replace(b"Subject: ", b"Subject: %d " % number, 1)
        told = run(command.command("message", IP=client, FROM=sender, RCPT=recipient, JSON=1), input=message.decode()).json
        deliveries = len(sink.deliveries)
        reply = gateway.send(message, client, sender=sender, to=[recipient])
        outcome = milter.send(message, client, sender=sender, to=[recipient])
        case = (number, client, sender, recipient, told["reply"])
        if told["code"] >= 400:
            assert reply == outcome.reply == told["reply"], case
        else:
            assert reply.startswith("250") and outcome.reply == ("continue" if told["action"] == "accept" else "discard"), case
        assert [delivery.wire.endswith(stuffed(message)) for delivery in sink.deliveries[deliveries:]] == [True] * (told["action"] == "accept"), case
        expected[number] = (told["action"], told["test"])

    held = kept(gateway.site)
    assert held == kept(milter.site)
    assert {number: ("quarantine", test) for number, (_, test) in held.items()} == {
        number: fate for number, fate in expected.items() if fate[0] == "quarantine"}
    assert {state for state, _ in held.values()} == {"held", "junked"} and len(set(expected.values())) >= 8
    for site in (gateway.site, milter.site, command):
        assert site.tool("replay", "--check").status == 0, site.tool("replay").stdout
