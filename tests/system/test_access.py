import pytest

POINTER = "10.2.0.192.in-addr.arpa"


def cause(site, access, recipients="", personal="", **parameters):
    site.write("access.txt", access)
    site.write("recipients.txt", recipients)
    (site.folder / "data").mkdir(exist_ok=True)
    site.write("data/personal-access-v1.txt", personal)
    site.set(CheckingOrder="FLT", AccessList="access.txt", RecipientList="recipients.txt").rules("Reject")
    document = site.check(JSON=1, **parameters).json
    return f"{document['code']} {document['cause'].removeprefix('access.')}"


@pytest.mark.parametrize("access, expected", [
    ("block client 192.0.0.0/16\nallow client 192.0.2.0/24", "250 client_allow"),
    ("allow client 192.0.2.0/24\nblock client 192.0.2.10", "550 client_block"),
    ("block client .example\nTRUST Client .isp.example", "250 client_allow"),
    ("allow client .isp.example\nblock client out.isp.example", "550 client_block"),
    ("block client 192.0.2.0/24\nallow client .isp.example", "250 client_allow"),
    ("block client 192.0.2.0/24\nallow client *.isp.example", "250 client_allow"),
    ("allow client 192.0.2.8/30\nblock client .example", "250 client_allow"),
    ("allow client 192.0.2.0/24\nblock client out.isp.example", "550 client_block"),
    ("allow client 192.0.2.0/24\nblock client *", "250 client_allow"),
    ("block client 192.0.2.0/24\nallow client out*", "550 client_block"),
    ("quarantine client 192.0.2.0/24\nblock sender ann@example.net", "550 sender_block"),
    ("quarantine client 192.0.2.0/24\nallow sender ann@example.net", "250 client_quarantine"),
    ("block client 192.0.2.10\nallow client .isp.example", "550 client_block"),
    ("block sender @example.net\nallow sender ann@example.net", "250 sender_allow"),
    ("allow sender .net\nquarantine sender example.net", "250 sender_quarantine"),
    ("allow sender ann@example.net\nblock client 192.0.2.10", "550 client_block"),
    ("block sender ann@example.net\nallow client 192.0.2.10", "250 client_allow"),
    ("block sender <>\nallow sender @other.example\nallow sender ann@example.net for cy@example.org", "550 flt.reject"),
])
def test_the_most_specific_entry_wins(site, access, expected):
    assert cause(site, access, HDN="out.isp.example") == expected


def test_only_a_confirmed_name_earns_trust(site, dns):
    dns.ttl = 0
    dns.add(POINTER, PTR="192.0.2.partner.example")
    assert cause(site, "allow client .partner.example") == "550 flt.reject"
    assert cause(site, "block client .partner.example") == "550 client_block"
    dns.add("192.0.2.partner.example", A=["192.0.2.10", "198.51.100.1"])
    assert cause(site, "allow client .partner.example") == "250 client_allow"
    assert cause(site, "allow client 192.0.2.*\nblock client x.example", IP="198.51.100.1", HDN="192.0.2.partner.example") == "550 flt.reject"
    dns.fail("arpa")
    assert cause(site, "allow client .partner.example") == "451 flt.reject"


def test_names_are_looked_up_only_if_an_entry_needs_them(site, dns):
    assert cause(site, "block client 10.0.0.0/8\nblock sender @other.example") == "550 flt.reject" and dns.questions == []


@pytest.mark.parametrize("recipient, expected", [("bob@example.org", "250 pass"), ("cy@example.org", "550 flt.reject"),
                                                 ("ted@example.com", "550 nak"), ("al@example.com", "550 flt.reject"),
                                                 ("x@unlisted.example", "550 flt.reject"), ("al+shop@example.com", "550 flt.reject"),
                                                 ("ted+al@example.com", "550 nak"), ("bob+x@example.org", "250 pass")])
def test_recipient_list(site, recipient, expected):
    recipients = "@example.org =filt\nBob@Example.org\t= PASS ; on request\n@example.com =nak\nal@example.com=filt\n"
    assert cause(site, "", recipients, RCPT=recipient) == expected


@pytest.mark.parametrize("access, recipients, personal, expected", [
    ("", "@example.org =nak", "allow sender ann@example.net for bob@example.org\nbob@example.org =pass", "550 nak"),
    ("block sender ann@example.net", "@example.org =pass", "allow sender ann@example.net for bob@example.org", "550 sender_block"),
    ("allow client 192.0.2.10", "@example.org =pass", "block sender @example.net for BOB@example.org", "550 own_sender_block"),
    ("quarantine sender @example.net", "", "allow client 192.0.2.0/24 for bob@example.org", "250 own_client_allow"),
    ("quarantine sender @example.net", "@example.org =filt", "bob@example.org =pass", "250 pass"),
    ("", "@example.org =pass", "bob@example.org =filt", "550 flt.reject"),
    ("", "@example.org =filt", "allow sender ann@example.net\n@example.org =pass", "550 flt.reject"),
])
def test_order_of_precedence(site, access, recipients, personal, expected):
    assert cause(site, access, recipients, personal) == expected


def test_a_blocked_client_can_reach_the_postmaster(site):
    assert cause(site, "block client 192.0.2.10", "@example.org =pass", RCPT="postmaster@example.org") == "250 pass"


@pytest.mark.parametrize("line, complaint", [("blok client 192.0.2.1", "did you mean block?"), ("block client 192.0.2.300", "not an IP address"),
                                             ("block client a@b.example", "not an IP address"), ("block sender 192.0.2.1", "not a mail address"),
                                             ("@example.org =filter", "did you mean filt?"), ("@example.org", "expected")])
def test_a_bad_line_is_named(site, line, complaint):
    site.write("access.txt", f"; note\n{line}\n")
    result = site.set(AccessList="access.txt").tool("check-config")
    assert result.status == 78 and "access.txt:2: " in result.stderr and complaint in result.stderr


def test_a_name_that_might_have_been_allowed_turns_a_block_into_a_deferral(site, dns):
    dns.add(POINTER, PTR=["a.hoster.example", "mail.partner.example"])
    dns.add("a.hoster.example", A="192.0.2.10")
    dns.fail("partner.example")
    assert cause(site, "allow client .partner.example\nblock client 192.0.2.0/24") == "451 client_block"
