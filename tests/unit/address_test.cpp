#include "tests/unit/support.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/ip_address.h"
#include "wcsap/core/mailbox.h"
#include "wcsap/core/text.h"

using namespace wcsap;

TEST_CASE("valid addresses have one form on the wire") {
    for (const auto& row : std::initializer_list<std::pair<std::string, std::string>>{
             {"<Ann@Example.NET.>", "Ann@example.net"},
             {"<>", ""},
             {"<@r1.example,@r2.example:ann@example.net>", "ann@example.net"},
             {R"("first last"@example.net)", R"("first last"@example.net)"},
             {R"("@"@example.net)", R"("@"@example.net)"},
             {R"("a\"b\\c\d"@example.net)", R"("a\"b\\cd"@example.net)"},
             {R"("ann"@example.net)", "ann@example.net"},
             {"a..b@example.net", R"("a..b"@example.net)"},
             {".a.@example.net", R"(".a."@example.net)"},
             {R"(""@example.net)", R"(""@example.net)"},
             {"jörg@BÜCHER.example", "jörg@xn--bcher-kva.example"},
             {"a@faß.example", "a@xn--fa-hia.example"},
             {"a@[ipv6:2001:DB8:0::1]", "a@[IPv6:2001:db8::1]"},
             {"a@[192.0.2.1]", "a@[192.0.2.1]"},
             {std::string(200, 'x') + "@a_b.example", std::string(200, 'x') + "@a_b.example"}})
        CHECK(Mailbox::parse(row.first).wire() == row.second);
}

TEST_CASE("ESMTP parameters are dropped, and nothing else is") {
    for (const auto& [written, path] : std::initializer_list<std::pair<std::string, std::string>>{
             {"<ann@example.net> SIZE=782", "<ann@example.net>"},
             {"<> BODY=8BITMIME  SMTPUTF8 ", "<>"},
             {"ann@example.net size=1 AUTH=<a@b.example>", "ann@example.net"},
             {R"(<"a> SIZE=1"@example.net> X-NEW)", R"(<"a> SIZE=1"@example.net>)"}})
        CHECK(without_esmtp_parameters(written) == path);
    for (const std::string whole :
         {"ann@example.net RELAY=1", "ann SIZE=1", R"("a SIZE=1"@example.net)", "<a b@example.net>",
          "<a@example.net> <b@example.net>", "<a@example.net> SIZE=1\r\nRSET", "\"\\", ""})
        CHECK(without_esmtp_parameters(whole) == whole);
}

TEST_CASE("an extension begins at the first plus sign after a name") {
    for (const auto& [local, base] :
         {std::pair{"bob+a+b", "bob"}, {"+4930123", "+4930123"}, {"+49+x", "+49"}, {"bob", "bob"}})
        CHECK(Mailbox{local, "example.org"}.without_extension() == Mailbox{base, "example.org"});
}

TEST_CASE("what the grammar forbids is refused") {
    for (const std::string text : {"ann", "@example.net", "ann@",

                                   "a@b@example.net", "<a@example.net", "\"a@example.net", "\"a\"b\"@example.net",
                                   "\"a\\\"@example.net", "\"a\rb\"@example.net", "a@example..net", "a@example.net..",
                                   "a@example-.net", "a@[2001:db8::1]", "a@[IPv6:192.0.2.1]", "a@[300.0.0.1]",
                                   "\xff@example.net", "a@\xc3.example", "@r1.example:", "@bad route:a@example.net"}) {
        CAPTURE(text);
        CHECK_THROWS_AS(Mailbox::parse(text), BadValue);
    }
    CHECK_THROWS_AS(Mailbox::parse("a@" + std::string(64, 'x') + ".example"), BadValue);
    CHECK_THROWS_AS(Mailbox::parse(std::string(max_address_length, 'x') + "@example.net"), BadValue);
}

TEST_CASE("any printable local part survives quoting") {
    test::Seeded random(1);
    for (int i = 0; i < 2000; ++i) {
        const Mailbox mailbox{random.text(12, "ab.@\"\\ <>(),:;%"), "example.net"};
        REQUIRE(Mailbox::parse('<' + mailbox.wire() + '>') == mailbox);
    }
}

TEST_CASE("no spelling of a private address passes for public") {
    for (const std::string text : {"0.0.0.0",
                                   "0.1.2.3",
                                   "10.1.2.3",
                                   "100.64.0.1",
                                   "127.8.9.1",
                                   "169.254.1.1",
                                   "172.31.255.255",
                                   "192.168.0.1",
                                   "224.0.0.1",
                                   "255.255.255.255",
                                   "::",
                                   "::1",
                                   "::ffff:10.0.0.1",
                                   "::ffff:7f00:1",
                                   "::127.0.0.1",
                                   "64:ff9b::a00:1",
                                   "2002:7f00:1::",
                                   "2001:0:1::",
                                   "fe80::1",
                                   "fec0::1",
                                   "fd00::1",
                                   "ff02::1"}) {
        CAPTURE(text);
        CHECK_FALSE(IpAddress::parse(text)->is_public());
    }
    for (const auto* text : {"192.0.2.1", "172.32.0.1", "2001:db8::1", "64:ff9b::192.0.2.1", "2002:c000:201::"})
        CHECK(IpAddress::parse(text)->is_public());
    for (const auto* text : {"0177.0.0.1", "2130706433", "0x7f.1", "127.1", "1.2.3.4 "})
        CHECK_FALSE(IpAddress::parse(text));
}

TEST_CASE("networks, ranges and endpoints") {
    const auto address = [](const char* text) { return *IpAddress::parse(text); };
    CHECK(IpNetwork::parse("192.0.2.77/26")->text() == "192.0.2.64/26");
    CHECK(IpNetwork::parse("::ffff:192.0.2.0/120")->text() == "192.0.2.0/24");
    CHECK_FALSE(IpNetwork::parse("0.0.0.0/0")->contains(address("::1")));
    for (const auto* text : {"192.0.2.0/33", "192.0.2.0/", "192.0.2.0/-1", "::/129"})
        CHECK_FALSE(IpNetwork::parse(text));
    CHECK(IpRange::parse("127.0.0.8/30")->last == address("127.0.0.11"));
    CHECK_FALSE(IpRange::parse("127.0.0.9-127.0.0.2"));
    CHECK(Endpoint::parse("::1", 53)->text() == "[::1]:53");
    CHECK(Endpoint::parse("[::1]:5353", 53)->port == 5353);
    CHECK_FALSE(Endpoint::parse("127.0.0.1", 0));
    CHECK_FALSE(Endpoint::parse("127.0.0.1:65536", 53));
}

TEST_CASE("domains") {
    CHECK(registered_domain("a.b.example.co.uk") == "example.co.uk");
    CHECK(is_within("a.example.com", "example.com"));
    CHECK_FALSE(is_within("badexample.com", "example.com"));
}
