from harness.gateway import BOB
from harness.web import Web


def test_a_recipient_allows_a_sender_only_if_spf_passes(site, dns):
    dns.add("example.net", TXT="v=spf1 ip4:192.0.2.10 ~all")
    with Web(site) as web:
        site.rules("Reject")
        bob = web.visitor(BOB)
        assert bob.post("/list", do="add", effect="allow-if-spf", subject="client", pattern="192.0.2.10").status == 422
        assert bob.post("/list", do="add", effect="allow", subject="sender", pattern="a@example.net if spf").status == 422
        assert "(if SPF passes)" in bob.post("/list", do="add", effect="allow-if-spf", subject="sender", pattern="@example.net").text
        assert [site.check(IP=client).status for client in ("192.0.2.10", "192.0.2.11")] == [0, 1]
        assert site.check(RCPT="carol@example.org").status == 1
        assert "(if SPF passes)" not in bob.post("/list", do="add", effect="allow", subject="sender", pattern="@example.net").text
        assert site.check(IP="192.0.2.11").status == 0
