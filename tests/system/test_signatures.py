"""DKIM, ARC and DMARC through the gateway: each row of the verdict, and the faults that verifiers are known for."""

import pytest
from harness.gateway import BOB, CAROL, gateway, sink, stuffed  # noqa: F401
from harness.network import wait_for
from harness.signing import ed25519_key, letter, publish, results, rsa_key, sealed, signature, signed, signed_with_tags

FORWARDER = "192.0.2.11"
REFUSED = "550 5.7.23 Rejected by WCSAP SPF: example.net does not allow 192.0.2.11 to send its mail"
SAW_PASS = "spf=pass smtp.mailfrom=example.net; dmarc=pass header.from=example.net"
BANK = "ceo@bank.example"


@pytest.fixture
def start(gateway, dns, sink):
    """start(**settings) gives a gateway whose fate(message) is "delivered", "held" or the refusal."""
    dns.ttl = 0
    dns.add("example.net", TXT="v=spf1 ip4:192.0.2.10 -all")
    dns.add("evil.example", TXT="v=spf1 ip4:192.0.2.10 -all")
    dns.add("_dmarc.bank.example", TXT="v=DMARC1; p=reject")
    for domain in ("example.net", "evil.example", "bank.example", "lists.example"):
        publish(dns, domain)

    def started(**settings):
        server = gateway(**{"EnableDMARCCheck": True, "AuthservID": "mx.example.org"} | settings)

        def fate(message, **envelope):
            before = len(sink.deliveries)
            reply = server.send(message, **envelope)
            return reply if not reply.startswith("250") else "delivered" if len(sink.deliveries) > before else "held"

        server.fate = fate
        server.results = lambda message, **envelope: fate(message, **envelope) == "delivered" and results(sink.deliveries[-1].wire)
        return server

    return started


def test_an_spf_fail_waits_for_a_signature(start, dns):
    server = start()
    forwarded = lambda message: server.fate(message, client=FORWARDER)  # noqa: E731
    assert server.results(signed(letter()), client=FORWARDER) == (
        "mx.example.org; spf=fail smtp.mailfrom=example.net; dkim=pass header.d=example.net header.s=s; arc=none; "
        "dmarc=none header.from=example.net")
    assert forwarded(letter()) == REFUSED
    assert forwarded(signed(letter()) + b"Pay here.\r\n") == REFUSED
    assert forwarded(signed(letter(), "evil.example")) == REFUSED
    assert forwarded(signed(letter(), selector="missing")) == REFUSED

    # Aligned with From alone, with the envelope alone, and from below.
    assert forwarded(signed(letter("cy@lists.example"), "lists.example")) == "delivered"
    assert forwarded(signed(letter("cy@lists.example"))) == "delivered"
    publish(dns, "mail.example.net")
    publish(dns, "net")
    assert forwarded(signed(letter(), "mail.example.net")) == "delivered"
    assert forwarded(signed(letter(), "net")) == REFUSED
    # Failing SPF on purpose does not get a forged From past its policy.
    assert forwarded(signed(letter(BANK))) == "held"

    dns.fail("s._domainkey.evil.example")
    assert forwarded(signed(letter(), "evil.example")) == REFUSED
    dns.fail("s._domainkey.example.net")
    assert forwarded(signed(letter())).startswith("451 4.4.3 Deferred by WCSAP SPF")
    dns.fail("_dmarc.example.net")
    assert forwarded(signed(letter(), "mail.example.net")).startswith("451 ")
    dns.heal()
    dns.add("_dmarc.example.net", TXT="v=DMARC1; p=none; adkim=s")
    assert forwarded(signed(letter(), "mail.example.net")) == REFUSED


def test_what_else_applies_while_it_waits(start, site, dns, mx, sink):
    site.rules("Accept if %RCPT% = carol@example.org\n")
    dns.add("12.2.0.192.bl.example", A="127.0.0.2")
    server = start(CheckingOrder="FLT SPF RBL CBV", CheckRBLSite="bl.example", SPFFailScore=9, ScoreReject=5)
    assert server.fate(signed(letter()), client=FORWARDER) == "delivered" and "test CBV" not in site.log
    assert "Rejected by WCSAP RBL" in server.fate(signed(letter()), client="192.0.2.12")
    # The rule spoke for Carol alone.
    assert server.fate(letter(), client=FORWARDER, to=(BOB, CAROL)) == "delivered" and sink.recipients[-1] == [CAROL]
    assert server.held_by("--junk") == ["SPF"]
    # Where only the envelope is seen, nothing changes.
    assert site.reply(IP=FORWARDER) == REFUSED
    assert site.reply(IP=FORWARDER, DATA=1).startswith("250")
    assert site.check("--set", "EnableDMARCCheck=False", IP=FORWARDER, DATA=1).reply == REFUSED


def test_the_wait_ends_as_rcpt_would_have(start, site, dns):
    dns.add("helo.example", TXT="v=spf1 -all")
    server = start(CheckingOrder="RBL SPF", CheckRBLSite="wl.example allow=yes")
    for message, reply in ((signed(letter("cy@lists.example"), "lists.example"), "250"), (letter(), "550 5.7.23 ")):
        with server.connect() as client:
            client.hello("helo.example")
            assert client.envelope(sender="cy@lists.example")[0].startswith("250")
            assert client.data(stuffed(message)).startswith(reply)
    dns.fail("wl.example")
    assert server.fate(letter(), client=FORWARDER).startswith("451 ")
    site.set(CheckingOrder="SPF", rescode_spf_fail=450)
    wait_for(lambda: server.fate(letter(), client=FORWARDER).startswith("450 4.7.23 "), "the new code")


def test_a_trusted_sealer(start, dns):
    server = start(TrustedARCSealer=["lists.example", "second.example"])
    publish(dns, "second.example")
    forwarded = lambda message, **envelope: server.fate(message, client=FORWARDER, **envelope)  # noqa: E731
    good = sealed(letter(), "lists.example", SAW_PASS)
    assert "arc=pass" in server.results(good, client=FORWARDER)
    assert forwarded(good + b"More\r\n") == REFUSED
    assert forwarded(sealed(letter(), "evil.example", SAW_PASS)) == REFUSED
    assert forwarded(sealed(letter(), "lists.example", "spf=fail smtp.mailfrom=example.net")) == REFUSED
    assert forwarded(sealed(letter(), "lists.example", "spf=pass smtp.mailfrom=evil.example")) == REFUSED
    # A stranger may pass the message on, but only a trusted sealer may change it.
    assert forwarded(sealed(good, "evil.example", "spf=none")) == "delivered"
    assert forwarded(sealed(good + b"Pay here.\r\n", "evil.example", SAW_PASS)) == REFUSED
    assert forwarded(sealed(good + b"A footer\r\n", "second.example", "spf=none")) == "delivered"

    by_list = {"sender": "bounces@lists.example"}
    assert "dmarc=fail" in server.results(sealed(letter(BANK), "lists.example", "dmarc=pass header.from=bank.example"), **by_list)
    for saw in ("dmarc=fail header.from=bank.example", "spf=pass smtp.mailfrom=lists.example", SAW_PASS):
        assert server.fate(sealed(letter(BANK), "lists.example", saw), **by_list) == "held"
    dns.fail("s._domainkey.lists.example")
    assert forwarded(good).startswith("451 ")


def test_no_policy_applies_while_a_trusted_seal_cannot_be_checked(start, site, dns):
    server = start(TrustedARCSealer="lists.example", DMARCRejectAction="junk")
    by_list = {"sender": "bounces@lists.example"}
    good = sealed(letter(BANK), "lists.example", "dmarc=pass header.from=bank.example")
    # The sealer's word is for the address, and not for the name beside it.
    assert server.fate(sealed(letter(f"{BANK} <ann@example.net>"), "lists.example", SAW_PASS), **by_list) == "held"
    # A forger's own failing key does not help him.
    dns.fail("s._domainkey.evil.example")
    assert server.fate(sealed(good + b"Pay here.\r\n", "evil.example", "spf=none"), **by_list) == "held"
    dns.fail("s._domainkey.lists.example")
    assert server.results(good, **by_list).endswith("arc=temperror; dmarc=temperror header.from=bank.example")
    wait_for(lambda: "the trusted seal of lists.example needs could not be looked up" in site.log, "the reason")


def test_an_address_in_the_name_is_no_second_author(start, site, dns):
    server = start()
    dns.add("_dmarc.mild.example", TXT="v=DMARC1; p=none")
    for name in ("ann@gmail.example via Shop", "Shop@Work.com", "Sale@9.99", "ann@mild.example", "ceo@mail.bank.example"):
        message = signed(letter(f"{name} <noreply@bank.example>"), "bank.example")
        assert server.results(message, client=FORWARDER).endswith("dmarc=pass header.from=bank.example"), name
    assert server.fate(signed(letter(f"{BANK} <x@evil.example>"), "evil.example"), sender="x@evil.example") == "held"
    assert "it stands in the name beside an address at evil.example" in site.log
    assert server.fate(signed(letter(f"{BANK}, x@mild.example"), "bank.example")) == "held"
    assert "names bank.example, but not as the only author" in site.log
    assert site.tool("replay", "--json").json["changes"] == []


def test_a_faulty_from_meets_the_policy(start, dns):
    server = start()
    dns.add("_dmarc.evil.example", TXT="v=DMARC1; p=none")
    for author in (f"Bank <{BANK}\u00a0>", f"Bank <{BANK}\u3000>", "ceo@-x.bank.example", "ceo@.bank.example", f'"{BANK}"',
                   "=?utf-8?q?Bank_=3Cceo=40bank.example=3E?="):
        for more in ("", ", x@evil.example"):
            assert server.fate(letter(author + more), sender="x@evil.example") == "held", author + more
    assert server.fate(f"\ufeffFrom: {BANK}\r\n".encode() + letter("x@evil.example"), sender="x@evil.example") == "held"
    assert "dmarc=fail" in server.results(letter("ceo@[192.0.2.1], x@evil.example"), sender="x@evil.example")


@pytest.mark.parametrize("order", ["HELO", "HELO SPF", "SPF HELO"])
def test_the_helo_tests_spf_fail_waits_too(start, site, dns, order):
    dns.add("helo.example", TXT="v=spf1 -all")
    server = start(CheckingOrder=order, EnableHELOCheck=True)

    def reply(message):
        with server.connect() as client:
            client.hello("helo.example")
            assert client.envelope(sender="cy@lists.example")[0].startswith("250")
            return client.data(stuffed(message))

    assert reply(signed(letter("cy@lists.example"), "lists.example")).startswith("250") and not server.held()
    at_rcpt = site.reply(CDN="helo.example", FROM="cy@lists.example")
    assert at_rcpt.startswith("550 5.7.23 ") and reply(letter()) == at_rcpt
    if order == "HELO":
        site.set(HELOSPFAction="quarantine")
        wait_for(lambda: reply(letter()).startswith("250"), "the new action")
        assert server.held_by() == ["HELO"]


def test_policies(start, site, dns):
    site.rules("Accept if %FROM% = friend@evil.example\n")
    server = start()
    forger = {"sender": "x@evil.example"}
    dns.add("_dmarc.mild.example", TXT="v=DMARC1; p=none")
    dns.add("_dmarc.wary.example", TXT="v=DMARC1; p=quarantine")
    assert server.results(signed(letter(BANK), "bank.example"), **forger).endswith("dmarc=pass header.from=bank.example")
    assert server.results(letter("a@mild.example"), **forger).endswith("dmarc=fail header.from=mild.example policy.dmarc=none")
    assert server.fate(letter("a@wary.example"), **forger) == "held"
    assert server.fate(signed(letter(BANK), "evil.example"), **forger) == "held"
    assert server.fate(letter("ceo@no.such.bank.example"), **forger) == "held"
    assert server.held_by() == ["DMARC"] * 3
    # SPF is worked out for the header even where a rule accepted first.
    assert server.results(letter(BANK), sender="friend@evil.example") == (
        "mx.example.org; spf=pass smtp.mailfrom=evil.example; dkim=none; arc=none; dmarc=fail header.from=bank.example policy.dmarc=reject")

    for several in (letter(f"x@evil.example, {BANK}"), b"From: " + BANK.encode() + b"\r\n" + letter("x@evil.example")):
        assert server.fate(signed(several, "evil.example"), **forger) == "held"
    assert server.fate(b"From : Another Name <ceo@bank.example>\r\n" + signed(letter(BANK), "bank.example"), **forger) == "held"

    # The HELO name counts for the null sender alone.
    dns.add("out.bank.example", TXT="v=spf1 ip4:192.0.2.10 -all")
    for sender, held in (("x@nospf.example", 1), ("", 0)):
        before = len(server.held())
        with server.connect() as client:
            client.hello("out.bank.example")
            assert client.send(letter(BANK), sender=sender).startswith("250")
        assert len(server.held()) == before + held

    site.set(DMARCRejectAction="reject", DMARCQuarantineAction="log", rescode_spf_temperror=250)
    wait_for(lambda: server.fate(letter(BANK), **forger).startswith("550 5.7.1 Rejected by WCSAP DMARC: "), "the new action")
    assert server.fate(letter("a@wary.example"), **forger) == "delivered"
    for name, message, sender in (("_dmarc.bank.example", letter(BANK), "x@evil.example"),
                                  ("s._domainkey.bank.example", signed(letter(BANK), "bank.example"), "x@evil.example"),
                                  ("out.bank.example", letter(BANK), "x@out.bank.example")):
        dns.fail(name)
        assert server.results(message, sender=sender).endswith("dmarc=temperror header.from=bank.example"), name
        dns.heal()


def test_a_backup_mx_is_not_taken_for_a_forger(start, dns):
    dns.add("_dmarc.example.net", TXT="v=DMARC1; p=reject")
    dns.add("example.org", MX="20 backup.example.org")
    dns.add("backup.example.org", A=FORWARDER)
    server = start()
    assert server.fate(letter(), client=FORWARDER) == "delivered"
    assert server.fate(letter(BANK), client=FORWARDER) == "held"
    # The HELO name, by which a bounce passes, is the backup's too.
    bounce = letter("MAILER-DAEMON@bank.example")
    assert server.fate(bounce, client=FORWARDER, sender="") == "delivered"
    assert server.fate(bounce, client="192.0.2.12", sender="") == "held"


def test_false_claims_are_removed_and_nothing_else(start, sink):
    server = start(Monitor=True)
    claims = [b"Authentication-Results: mx.example.org; dmarc=pass\r\n",
              b"authentication-results:\r\n\t(of course) MX.Example.Org 1;\r\n dkim=pass\r\n",
              b'Authentication-Results : "mx.example.org"; spf=pass\r\n']
    others = [b"Authentication-Results: mx.example.org.example;  spf=pass \r\n", b"X-Odd:no blank\r\n \r\n\tfolded\r\n",
              b"X-Authentication-Results: mx.example.org; none\r\n"]
    rest = signed(letter(body=claims[0]), forms="simple/simple")
    header = server.results(b"".join(claim + other for claim, other in zip(claims, others)) + rest)
    assert header.startswith("mx.example.org; spf=pass smtp.mailfrom=example.net; dkim=pass")
    ours, _, theirs = sink.deliveries[-1].wire.partition(others[0])
    assert others[0] + theirs == stuffed(b"".join(others) + rest) and ours.lower().count(b"authentication-results") == 1


def test_keys_and_signatures(start, dns):
    server = start()
    outcome = lambda message: server.results(message).split("dkim=")[1].split()[0].rstrip(";")  # noqa: E731
    key = rsa_key()
    spaced = " ".join(key.public[i:i + 9] for i in range(0, len(key.public), 9))
    records = {"pass": [f"p={key.pkcs1}", f" v = DKIM1 ;\tp = {spaced} ; ", f"v=DKIM1; new=1; n=a note; t=y; s=email; p={key.public}",
                        ["v=spf1 -all", key.record], ("v=DKIM1; p", "=" + key.public)],
               "permerror": ["p=", "p=AAAA", f"h=sha1; p={key.public}", f"s=other; p={key.public}", f"v=DKIM2; p={key.public}",
                             f"p={key.public}; p={key.public}", ed25519_key().record]}
    for expected, kind in records.items():
        for number, record in enumerate(kind):
            dns.add(f"{expected}{number}._domainkey.example.net", TXT=record)
            assert outcome(signed(letter(), selector=f"{expected}{number}")) == expected, record
    dns.add("alias._domainkey.example.net", CNAME="s._domainkey.lists.example")
    assert outcome(signed(letter(), selector="alias")) == "pass"
    publish(dns, "example.net", "small", rsa_key(1023))
    assert outcome(signed(letter(), selector="small", key=rsa_key(1023))) == "permerror"
    assert outcome(signed(letter(), algorithm="sha1")) == "permerror"

    dns.add("strict._domainkey.example.net", TXT=key.record + "; t=s")
    usual = "v=1; a=rsa-sha256; d=example.net; s=s; h=from:to"
    for tags, expected in ((usual, "pass"), (usual + "; i=@a.example.net; new=1; x=99999999999999999999999", "pass"),
                           (usual + "; s=s", "permerror"), (usual.replace("from:", ""), "permerror"),
                           (usual.replace("v=1", "v=2"), "permerror"), (usual + "; i=@evil.example", "permerror"),
                           (usual.replace("s=s", "s=strict") + "; i=@a.example.net", "permerror"),
                           (usual + "; x=1000000000", "fail"), (usual + "; l=99", "fail")):
        assert outcome(signed_with_tags(letter(), tags)) == expected, tags

    for forms in ("simple/simple", "relaxed/relaxed"):
        for body in (b"", b"\r\n\r\n", b" \t \r\n \r\n"):
            assert outcome(signed(letter(body=body), forms=forms)) == "pass", (forms, body)
    with_length = signed(letter(), length=True)
    assert outcome(with_length) == "pass" and outcome(with_length + b"Pay here.\r\n") == "policy"
    assert server.fate(with_length + b"Pay here.\r\n", client=FORWARDER) == REFUSED
    beside = server.results(signature(letter(body=b"Other\r\n")) + b"DKIM-Signature: ;;\r\n" + signed(letter()), client=FORWARDER)
    assert "dkim=fail header.d=example.net header.s=s; dkim=permerror; dkim=pass header.d=example.net" in beside


def test_work_is_bounded(start, dns):
    server = start(DNSTimeout="20s", TotalWaitTime=3, DMARCRejectAction="reject")
    dns.fail("slow.example", "drop")
    one = signature(letter(), "slow.example", "sNUMBER")
    many = b"".join(one.replace(b"NUMBER", b"%d" % number) for number in range(1000))
    header = server.results(many + signed(letter()), client=FORWARDER)
    assert header.count("dkim=temperror") == 9 and "dkim=pass header.d=example.net" in header
    assert len(dns.asked("slow.example")) == 9

    def chain(length):
        tags = "a=rsa-sha256; d=slow.example; b=AAAA"
        return "".join(f"ARC-Seal: i={i}; cv={'pass' if i > 1 else 'none'}; s=k{i}; {tags}\r\n"
                       f"ARC-Message-Signature: i={i}; s=k{i}; {tags}; h=from; bh=AAAA\r\n"
                       f"ARC-Authentication-Results: i={i}; slow.example; none\r\n" for i in range(1, length + 1)).encode()

    # A forger's slow keys use up the deadline, but only after the policy was found.
    dns.add("_dmarc.np.example", TXT="v=DMARC1; p=none; np=reject")
    assert server.fate(chain(50) + letter("ceo@a.np.example"), sender="x@evil.example").startswith("550 5.7.1 ")
    assert len(dns.asked("slow.example")) == 9 + 50
    assert "arc=fail" in server.results(chain(51) + letter()) and len(dns.asked("slow.example")) == 9 + 50


@pytest.mark.parametrize("signer", ["bank.example", "mail.bank.example"])
def test_every_question_is_asked_before_the_body(start, dns, sink, signer):
    publish(dns, "mail.bank.example")
    server = start()
    head, gap, body = stuffed(signed(letter(BANK), signer)).partition(b"\r\n\r\n")
    with server.greeted() as client:
        assert client.envelope()[0].startswith("250") and client.say("DATA").startswith("354")
        client.socket.sendall(head + gap + body[:3])
        needed = {f"s._domainkey.{signer}", "_dmarc.bank.example", f"_dmarc.{signer}"}
        wait_for(lambda: needed <= {name for name, _ in dns.questions}, "the key and the policy to be asked for")
        dns.fail("_dmarc.bank.example")
        dns.fail(f"_domainkey.{signer}")
        client.socket.sendall(body[3:])
        assert client.read().startswith("250")
    assert results(sink.deliveries[-1].wire).endswith("dmarc=pass header.from=bank.example")
    assert len(dns.questions) == len(set(dns.questions))
