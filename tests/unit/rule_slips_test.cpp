#include "filters/sapfilter/review.h"
#include "filters/sapfilter/sapfilter.h"
#include "tests/unit/fake_world.h"
#include "tests/unit/support.h"

using namespace wcsap;

namespace {

/// Rules beside some lists, and all that is said about them.
struct RuleFile {
    explicit RuleFile(const std::string& text) : parsed(rules::parse_rules(text, "rules", context)) {
        for (const auto& more : {context.warnings, context.remarks, rules::review(parsed, "rules")})
            for (const auto& remark : more) said += remark + '\n';
    }

    [[nodiscard]] Verdict verdict(test::Changes changes = {{Parameter::rcpt, "bob@example.org"}}) const {
        return test::FakeWorld().judge(std::make_unique<SapFilter>(parsed), changes).verdict;
    }

    LoadContext context{.drafts = {{"partners.txt", "example.net\n"},
                                   {"empty.txt", "# none\n"},
                                   {"mixed.txt", "192.0.2.1\na.example\n"},
                                   {"access", "ann@example.net OK\nexample.net REJECT\nlate@example.net DEFER\n"
                                              "held@example.net HOLD\n"}}};
    std::vector<rules::Rule> parsed;
    std::string said;
};

} // namespace

TEST_CASE("a slip with one possible meaning is read as it was meant") {
    for (const std::string condition : {"%RCPT% = @example.org and %FROMUSER% = ann",
                                        "%RCPT% != @example.com",
                                        "%FROM% = @example.net",
                                        "%FROM% = example.net",
                                        "%FROM% = .net",
                                        "%FROM% = ann@",
                                        "%FROMDOMAIN% = .example.net",
                                        "%FROMDOMAIN% = @example.net",
                                        "%FROMDOMAIN% = *@example.net",
                                        "%CDN% = .example.net",
                                        "%RCPT% in bob@",
                                        "%RCPTUSER% = bob@",
                                        "%FROM% matches /^ann/",
                                        "%FROM% matches /^(x|ann)@[a-z]{1,9}/i and %RCPTUSER% = bob",
                                        "%FROM% matches \"/^ann/\"",
                                        "%HDN% = unknown",
                                        "%IP% in 192.0.2.1 - 192.0.2.50",
                                        "%IP% = 192.0.2.1–192.0.2.50",
                                        "%IP% in 192.0.2",
                                        "%IP% in 192.0.2.0/255.255.255.0, ::1"}) {
        CAPTURE(condition);
        const RuleFile file("Reject if " + condition);
        CHECK(file.verdict().refuses());
        CHECK(file.said == "");
        CHECK_FALSE(RuleFile("Reject if not (" + condition + ")").verdict().refuses());
    }
    CHECK_FALSE(RuleFile("Reject if %HDN% = unknown").verdict({{Parameter::hdn, "out.example.net"}}).refuses());
    CHECK(RuleFile("Reject if %HDN% != unknown").verdict({{Parameter::hdn, "out.example.net"}}).refuses());
}

TEST_CASE("a slip that would refuse everyone is named, and refuses nobody") {
    for (const auto& row : std::initializer_list<std::tuple<std::string, int, std::string>>{
             {"Reject if %FROMDOMAIN% not in partners.txt", 250, "write in file partners.txt"},
             {"Reject if %FROMDOMAIN% not in missing.txt", 451, "does not exist"},
             {"Reject if %CDN% != %HDN", 250, "read as %HDN%"},
             {"Reject ;if %IP% = 192.0.2.99", 250, "makes the condition a comment"},
             {"Defer 451 # if not (%IP% in ::1)", 250, "makes the condition a comment"},
             {"Reject if %FROMDOMAIN% not in file empty.txt", 451, "empty.txt has no entry"},
             {"Reject if not %IP% in file partners.txt", 451, "partners.txt has no entry"},
             {"Accept if %IP% in 192.0.2.9; 192.0.2.10\nReject if %FROMUSER% = ann", 250, "read as an entry"}}) {
        CAPTURE(std::get<0>(row));
        const RuleFile file(std::get<0>(row));
        CAPTURE(file.said);
        CHECK(file.verdict({{Parameter::hdn, "out.example.net"}}).code == std::get<1>(row));
        CHECK(contains(file.said, "rules:1: "));
        CHECK(contains(file.said, std::get<2>(row)));
    }
    // An empty list of exceptions is no slip.
    CHECK(RuleFile("Reject if %FROMUSER% = ann and %IP% not in file empty.txt").verdict().code == 550);
}

TEST_CASE("rules that match everyone, never match or are never reached draw a remark") {
    for (const auto& row : std::initializer_list<std::pair<std::string, std::string>>{
             {"Reject", "1: this rule has no condition"},
             {"Reject if %FROM% != x@bad.example", "nearly everyone"},
             {"Reject if %CDN% != %LDN%", "nearly everyone"},
             {"Reject if %RCPT% != abuse@*", "nearly everyone"},
             {"Defer if %BRCPT% < 5", "nearly everyone"},
             {"Quarantine if %CDN% matches \"spam|\"", "nearly everyone"},
             {"Accept if %IP% != 192.0.2.1", "nearly everyone"},
             {"Reject if %FROMDOMAIN% not in partners", "nearly everyone"},
             {"Reject if %FROMDOMAIN% = example.org or %IP% not in 192.0.2.0/24", "one side of the or"},
             {"Reject if %RCPT% != *@example.org or %RCPT% != *@example.com", "write and for or"},
             {"Reject if %FROMDOMAIN% = a.example and %FROMDOMAIN% = b.example", "write or for and"},
             {"Reject if %FROMDOMAIN% = ann@example.net", "compare it with %FROM%"},
             {"Reject if %FROMDOMAIN% != example.org and %IP% not in 192.0.2.0/24", "nearly everyone"},
             {"Reject if %LDN% != %CDN%", "nearly everyone"},
             {"Reject if %RCPT% = *@example.org", "for all of example.org"},
             {"Reject if %RCPT% != *.example.org", "write *@example.org"},
             {"Reject if %FROM% = ann", "ann@ for that user"},
             {"Reject if %FROMDOMAIN% in cn, ru", "write .ru"},
             {"Reject if %HDN% in 192.0.2.0/24", "compare it with %IP%"},
             {"Reject if %IP% = *.example.net", "compare it with %HDN%"},
             {"Reject if %IP% in 192.0.2.0/2", "1/4 of all"},
             {"Reject if %CDN% = LDN", "written %LDN%"},
             {"Reject if %FROM% = ^ann", "after matches"},
             {"Reject if %FROM% = .*@example.net", "regular expression"},
             {"Reject if %FROMDOMAIN% matches \"@example\"", "holds no @"},
             {"Reject if %BRCPT% =>5", "the operators are"},
             {"Reject if %FROM% > 5", "not a number"},
             {"Accept if %RELAY% = 1", "before any rule"},
             {"Reject if %IP% in 192.0.2.1 ; 192.0.2.2", "read as a comment"},
             {"Reason %HELO% is wrong", "did you mean CDN?"},
             {"Accept\nScore 1 if %CDN% = a.example", "2: this rule is never reached"},
             {"Reject if %IP% in 192.0.2.0/24\nAccept if %IP% = 192.0.2.10 and %FROM% = <>",
              "2: this rule is never reached"},
             {"Reject if %FROMDOMAIN% in .example.net\nAccept if %FROM% = ann@a.example.net", "because line 1 rejects"},
             {"Accept if %FROMDOMAIN% in file partners.txt\nReject if %FROM% = x@example.net",
              "because line 1 accepts"}}) {
        CAPTURE(row.first);
        const RuleFile file(row.first);
        CAPTURE(file.said);
        CHECK(contains(file.said, row.second));
    }
}

TEST_CASE("rules that mean what they say draw none") {
    for (const std::string text :
         {"Reject if %RCPT% != *@example.org and %RCPT% != *@example.com",
          "Reject if %RCPTDOMAIN% not matches \"org$\"",
          "Reject if %IP% not in 192.0.2.0/24",
          "Reject if %FROMDOMAIN% not in file partners.txt",
          "Reject if %CDN% != %HDN%",
          "Accept if %CDN% = %HDN% and %SPF% = pass",
          "Reject if %SPF% != pass",
          "Reject if %FROM% = <> and %TRCPT% > 1",
          "Score 1\nSkip CBV",
          "Reject if %CDN% not matches \"\\.\"",
          "Reject if %FROM% = ann@* and %FROM% = *@example.net",
          "Reject if %LIP% != 192.0.2.1",
          "Reject if %FROM% = x@example.net ; if %FROM% is forged, so be it",
          "Reject if %CDN% in localhost, friend, [127.0.0.1]",
          "Accept if %IP% = 192.0.2.10\nReject if %IP% in 192.0.2.0/24",
          "Accept if %IP% in 192.0.2.0, 192.0.2.255\nReject if %IP% in 192.0.2.0/24",
          "Accept if %FROM% = ann@example.net\nReject if %FROMDOMAIN% = example.net",
          "Accept if %FROMDOMAIN% = example.net and %IP% = 192.0.2.1\nReject if %FROMDOMAIN% = example.net",
          "Accept if %HDN% in .example.net\nReject if %HDN% in .example.net",
          "Accept if %FROM% in file access\nReject if %FROM% in file access",
          "Reject if %IP% in file mixed.txt or %FROM% in file mixed.txt"}) {
        CAPTURE(text);
        CHECK(RuleFile(text).said == "");
    }
}

TEST_CASE("an error names the right word") {
    for (const auto& row : std::initializer_list<std::pair<std::string, std::string>>{
             {"Reject if %IP% = ::1 && %CDN% = a", "did you mean and?"},
             {"Reject if %IP% = ::1 || %CDN% = a", "did you mean or?"},
             {"Reject if !%IP% = ::1", "did you mean not?"},
             {"Reject if %TO% = a", "did you mean RCPT?"},
             {"Reject if %SENDERDOMAIN% = a", "did you mean FROMDOMAIN?"},
             {"Reject if %HELO% = a", "did you mean CDN?"},
             {"Reject if FROM = a", "did you mean %FROM%?"},
             {"Reject if %FROM% <> a", "did you mean !=?"},
             {"Reject if %FROM% contains a", "did you mean matches?"},
             {"Block if %FROM% = a", "did you mean Reject?"},
             {"Reject if %SPF% != passs", "did you mean pass?"},
             {"Reject if %IP% = ::1, ::2", "write in"},
             {"Reject if %IP% in ::1 ::2", "a comma between entries"}}) {
        const auto error = test::error_of([&] { RuleFile file(row.first); });
        CAPTURE(error);
        CHECK(contains(error, row.second));
    }
}

TEST_CASE("a table's line is honoured under any rule") {
    const auto verdict = [](const char* rule, const char* sender) {
        return RuleFile(rule).verdict({{Parameter::from, sender}});
    };
    for (const auto* rule : {"Reject if %FROM% in file access", "Reject if %FROM% not in file access",
                             "Reject if not %FROM% in file access"}) {
        CAPTURE(std::string(rule));
        CHECK(verdict(rule, "ann@example.net").code == 250);
        CHECK(verdict(rule, "x@example.net").code == 550);
        CHECK(verdict(rule, "late@example.net").code == 450);
        CHECK(verdict(rule, "held@example.net").action == Action::quarantine);
    }
    CHECK(verdict("Reject if %FROMDOMAIN% in file access", "ann@example.net").code == 250);
    CHECK(verdict("Reject if %FROMDOMAIN% in file access", "x@example.net").code == 550);
    CHECK(verdict("Accept if %FROM% in file access\nDefer", "ann@example.net").code == 250);
    CHECK(verdict("Accept if %FROM% in file access\nDefer", "x@example.net").code == 451);
}
