"""What explain, why, report, the dashboard and replay make of signatures."""

import pytest
from harness.gateway import gateway, sink  # noqa: F401
from harness.signing import letter, publish, sealed, signature, signed
from harness.site import SOURCE, run
from harness.web import POSTMASTER, Web

FORWARDER = "192.0.2.11"


@pytest.fixture
def site(site, dns):
    for domain in ("example.net", "evil.example"):
        dns.add(domain, TXT="v=spf1 ip4:192.0.2.10 -all")
    for domain in ("example.net", "lists.example"):
        publish(dns, domain)
    dns.add("_dmarc.bank.example", TXT="v=DMARC1; p=reject")
    return site.set(CheckingOrder="SPF", EnableDMARCCheck=True)


def in_order(text, *parts):
    places = [text.find(part) for part in parts]
    return -1 not in places and places == sorted(places)


def test_explain_gives_each_signature_then_alignment_then_the_policy(site):
    message = letter("ceo@bank.example")
    fields = [signature(message + b"More\r\n"), signature(message.replace(b"Hello", b"Other")), signature(message, selector="gone"),
              signature(message)]
    (site.folder / "saved.eml").write_bytes(b"".join(fields) + message)
    text = site.check("explain", "--message", site.folder / "saved.eml").stdout
    assert in_order(text, "the body changed", "a signed header changed", "s=gone: no key", "(dkim.pass)",
                    "the signature of example.net is not aligned", "the SPF pass for example.net is not aligned",
                    "p=reject at _dmarc.bank.example", "Verdict: quarantine by DMARC", "DMARCRejectAction"), text


def test_the_command_prints_the_header_after_a_refusal_too(site):
    for message, status, result in ((signed(letter()), 0, "dkim=pass"), (signed(letter()) + b"More\r\n", 1, "dkim=fail")):
        done = run(site.command("message", "--headers", IP=FORWARDER), input=message.decode().replace("\r\n", "\n"))
        assert done.status == status and f"\nAuthentication-Results: mx.example.org; spf=fail smtp.mailfrom=example.net; {result}" in done.stdout
    assert "Authentication-Results" not in run(site.command("message", "--headers", RELAY=1), input=letter().decode()).stdout


@pytest.mark.parametrize("profile", ["wcsap.ini", "wcsap-small-site.ini"])
def test_the_shipped_profiles_check_signatures(profile):
    assert "\nEnableDMARCCheck True\n" in (SOURCE / profile).read_text()


def test_a_bounce_from_a_private_address_is_not_held(site):
    done = run(site.command("message", IP="10.0.0.5", FROM=""), input=letter("MAILER-DAEMON@bank.example").decode())
    assert done.status == 0 and "Quarantined" not in done.stdout, done.stdout


def test_a_call_at_rcpt_and_its_message_count_once(site):
    assert site.reply(IP=FORWARDER, DATA=1, TRCPT=3).startswith("250")
    assert run(site.command("message", IP=FORWARDER), input=letter().decode()).status == 1
    assert site.reply(IP="192.0.2.12", DATA=1).startswith("250")
    assert "2 calls replayed" in site.tool("replay").stdout
    totals = site.tool("report", "--json").json
    assert (totals["accepted"], totals["rejected"]) == (1, 1)


def test_the_log_tells_it_all(site, gateway, dns, running):
    with_seal = sealed(letter(), "lists.example", "spf=pass smtp.mailfrom=example.net")
    server = gateway()
    assert server.send(signed(letter(body=b"A private matter\r\n")), FORWARDER).startswith("250")
    assert server.send(with_seal, FORWARDER).startswith("550")
    assert server.send(letter("ceo@bank.example"), sender="x@evil.example").startswith("250")
    assert "private matter" not in site.log
    assert "the signature of example.net shows that this is forwarded mail" in site.tool("why", FORWARDER).stdout

    counted = site.tool("report", "--json").json["signatures"]
    assert {name: counted[name] for name in ("checked", "saved", "stopped_by_spf", "stopped_by_dmarc")} == {
        "checked": 3, "saved": 1, "stopped_by_spf": 1, "stopped_by_dmarc": 1}
    assert {row["name"]: row["calls"] for row in counted["results"]} == {
        "arc=none": 2, "arc=pass": 1, "dkim=none": 2, "dkim=pass": 1, "dmarc=fail": 1, "dmarc=none": 2}
    assert counted["saved_domains"] == [{"name": "example.net", "calls": 1}]
    assert all("saved by a signature or seal" in site.tool("report", *words).stdout for words in ([], ["--html"]))

    def changes(*settings):
        replay = site.tool("replay", "--json", *(word for setting in settings for word in ("--set", setting))).json
        return sorted((group["before"]["action"], group["after"]["action"]) for group in replay["changes"]), replay["undetermined"]

    asked = len(dns.questions)
    assert changes() == ([], 0)
    assert changes("DMARCRejectAction=reject") == ([("quarantine", "reject")], 0)
    assert changes("TrustedARCSealer=lists.example") == ([("reject", "accept")], 0)
    assert changes("rescode_spf_fail=250") == ([("reject", "accept")], 0)
    assert changes("EnableDMARCCheck=False") == ([("accept", "reject"), ("quarantine", "accept")], 0)
    assert len(dns.questions) == asked

    server.stop()
    visitor = running(Web(site, GatewayListen=None)).visitor(POSTMASTER)
    rows = visitor.get("/log").text
    assert "shows that this is forwarded mail" in rows and "the fail waits" not in rows
    text = visitor.get("/dashboard").text
    assert "Saved by a signature or seal1" in text and "Stopped by DMARC1" in text and "dkim=pass" in text
