#include "filters/sapfilter/sapfilter.h"
#include "tests/unit/fake_world.h"
#include "tests/unit/support.h"

using namespace wcsap;

namespace {

Verdict verdict_of(const std::string& text, test::Changes changes = {}, const std::string& path = "rules.txt") {
    LoadContext context;
    return test::FakeWorld()
        .judge(std::make_unique<SapFilter>(rules::parse_rules(text, path, context)), changes)
        .verdict;
}

bool holds(const std::string& condition, test::Changes changes = {}) {
    return verdict_of("Reject if " + condition, changes).refuses();
}

} // namespace

TEST_CASE("conditions that hold") {
    for (const std::string condition : {"%FROM% = ANN@example.net",
                                        "%from%=a?n@*",
                                        "%FROM% = <ann@example.net.>",
                                        "%FROM% != bob@*",
                                        "%FROMUSER% = ann and %FROMDOMAIN% = example.net",
                                        "%CIP% = 192.0.2.*",
                                        "%IP% = ::ffff:192.0.2.10",
                                        "%IP% = 192.0.2.0/24",
                                        "%IP% in 2001:db8::/32, 192.0.2.8/29",
                                        "%IP% not in (10.0.0.0/8, ::1)",
                                        "%CDN% in .example.net",
                                        "%FROMDOMAIN% in .example.net",
                                        "%FROM% in @example.net",
                                        "%FROM% in a*@*.net",
                                        "%CDN% = *.%FROMDOMAIN%",
                                        R"(%CDN% matches "^OUT\.\w+")",
                                        "%RCPTUSER% = bob and %RCPTDOMAIN% = example.org",
                                        "%BRCPT% > 5 and %BRCPT% >= 10 and %BRCPT% <= 10",
                                        "%BRCPT% < %TRCPT%",
                                        "%STATE% = rcpt",
                                        "not %LDN% = x",
                                        "%IP% = 10.0.0.1 and %IP% = 10.0.0.2 or %FROMUSER% = ann",
                                        "NOT (%FROMUSER% = bob OR not %IP% IN 192.0.2.10) ; why",
                                        "%FROMUSER% = ann;why"}) {
        CAPTURE(condition);
        CHECK(holds(condition, {{Parameter::rcpt, "<bob@example.org>"},
                                {Parameter::brcpt, "10"},
                                {Parameter::trcpt, "11"},
                                {Parameter::state, "RCPT"}}));
    }
}

TEST_CASE("conditions that do not") {
    for (const std::string condition :
         {"%FROM% = ann", "%CDN% in example.net", "%CDN% in .ample.net", "%IP% in ::/0", "%FROM% = <>", "%CDN% > 1",
          "%IP% = 10.0.0.1 and (%IP% = 10.0.0.2 or %FROMUSER% = ann)",
          // These parameters were not passed.
          "%RCPT% = *", "%RCPT% != x", "%LIP% not in 10.0.0.0/8", "%BRCPT% < 5", "%CDN% != %LDN%", "%HDN% != x"}) {
        CAPTURE(condition);
        CHECK_FALSE(holds(condition));
    }
}

TEST_CASE("special values") {
    CHECK(holds(R"(%FROM% = <> and %FROM% = "" and %FROM% in <>)", {{Parameter::from, "<>"}}));
    CHECK(holds("%FROMDOMAIN% = bücher.example and %FROM% = *@xn--bcher-kva.example and %FROM% in .BÜCHER.example",
                {{Parameter::from, "a@bücher.example"}}));
    CHECK(holds(R"(%FROM% = "first last"@example.net and %FROMUSER% = "first last")",
                {{Parameter::from, R"("first last"@example.net)"}}));
    CHECK(holds("%CDN% = %IP% and %CDN% in 2001:db8::/32",
                {{Parameter::ip, "2001:db8::1"}, {Parameter::cdn, "[IPV6:2001:DB8:0::1]"}}));
    CHECK(holds(R"(%CDN% matches "^a.*z$")", {{Parameter::cdn, "a\xffz"}}));
}

TEST_CASE("a field's value is data, never a pattern") {
    CHECK_FALSE(holds("%LDN% = %CDN%", {{Parameter::cdn, "*"}, {Parameter::ldn, "mx.example.org"}}));
    CHECK(holds("%FROMUSER% = %CDN%", {{Parameter::cdn, "*"}, {Parameter::from, "*@example.net"}}));
    CHECK_FALSE(holds("%CDN% in 192.0.2.0/24", {{Parameter::cdn, "192.0.2.0/24"}}));
    CHECK(verdict_of("Reason %CDN% is 100% wrong, see #12 ; private\nReject", {{Parameter::cdn, "%ip%"}}).reason ==
          "%ip% is 100% wrong, see #12");
}

TEST_CASE("the first match decides, with the reason above it") {
    const auto verdict = verdict_of("Reason One\nReject if %IP% = ::1\n# note\n\nReason Two\nScore 1\nReject 554 5.7.0 "
                                    "if %FROMUSER% = ann\nAccept\n");
    CHECK(verdict.reply() == "554 5.7.0 Rejected by WCSAP TEST: Two");
    CHECK(verdict.setting == "rules.txt:7");
}

TEST_CASE("an error gives file, line, column and cause") {
    for (const auto& row : std::initializer_list<std::pair<std::string, std::string>>{
             {"Rejct if %IP% = ::1", "1: expected Accept"},
             {"Reject %IP% = ::1", "8: expected if"},
             {"Reject 450 if %IP% = ::1", "8: expected a 5xx"},
             {"Defer 451 5.7.1", "11: expected a status"},
             {"Score if", "7: expected points"},
             {"Skip CVB", "6: there is no test"},
             {"Accept if", "10: expected a field"},
             {"Accept if %IP% is x", "16: expected =, !="},
             {"Accept if %IP% =", "17: expected a value"},
             {"Accept if %IP% in 192.0.2.0/33", "19: \"192.0.2.0/33\" is not"},
             {"Accept if %IP% = mx.example", "18: \"mx.example\" is not"},
             {"Accept if %CDN% = %LND%", "19: there is no field"},
             {"Accept if %CDN% in a, %LDN%", "23: a list cannot"},
             {"Accept if %CDN% = ü b", "21: expected and, or"},
             {"Accept if (%CDN% = a", "21: expected and, or"},
             {"Accept if %CDN% = \"a", "19: this quote"},
             {"Accept if %CDN% = “a”", "19: use straight"},
             {"Accept if %CDN% matches \"(\"", "25: bad regular"},
             {"Accept if %BRCPT% > x", "21: expected a whole"},
             {"Accept if %IP% in file none.txt", "24: none.txt: cannot read"},
             {"Accept if " + std::string(2000, '('), "44: nested more than 32"}}) {
        const auto error = test::error_of([&] { verdict_of("\n" + row.first); });
        CAPTURE(error);
        CHECK(error.starts_with("rules.txt:2:" + row.second));
    }
}

TEST_CASE("list files") {
    const test::Scratch scratch;
    scratch.write("Lists/A.txt",
                  "\xef\xbb\xbf# partners\r\n  .EXAMPLE.net\t; ours\r\n\"a.example\",\"b.example\"\r\n\r\n");
    const auto rule = [&](const char* text, test::Changes changes = {}) {
        return verdict_of(text, changes, scratch.path("rules.txt")).refuses();
    };
    CHECK(rule("Reject if %CDN% in file lists\\a.TXT"));
    CHECK(rule("Reject if %FROMDOMAIN% in file \"Lists/A.txt\"", {{Parameter::from, "x@b.example"}}));
    CHECK(rule("Reject if %IP% not in file Lists/A.txt"));
    scratch.write("bad.txt", "192.0.2.1\n192.0.2.256\n");
    CHECK(
        contains(test::error_of([&] { rule("Reject if %IP% in file bad.txt"); }), "bad.txt:2: \"192.0.2.256\" is not"));
}

TEST_CASE("an indexed list finds the longest prefix, as a search of every entry does") {
    test::Seeded random(2);
    const auto any_address = [&] {
        return IpAddress::from_bytes(std::array<std::uint8_t, 4>{10, 0, static_cast<std::uint8_t>(random.below(32)),
                                                                 static_cast<std::uint8_t>(random.below(256))});
    };
    std::vector<IpNetwork> networks;
    std::string text;
    for (int i = 0; i < 300; ++i)
        text += networks.emplace_back(IpNetwork::around(any_address(), 26 + static_cast<int>(random.below(7)))).text() +
                '\n';
    const test::Scratch scratch;
    LoadContext context{scratch.path("index")};
    const auto list = List::open(scratch.write("list", text), Sought::address, context);
    REQUIRE(std::filesystem::exists(context.index_folder));
    for (int i = 0; i < 500; ++i) {
        const auto address = any_address();
        std::optional<IpNetwork> best;
        for (const auto& network : networks)
            if (network.contains(address) && (!best || network.prefix_length > best->prefix_length)) best = network;
        REQUIRE(list.find(address).value_or(List::Match{}).entry == (best ? best->text() : ""));
    }
}
