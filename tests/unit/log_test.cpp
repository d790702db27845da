#include "tests/unit/support.h"
#include "wcsap/log/log_format.h"

using namespace wcsap;

namespace {

CallRecord any_record(test::Seeded& random) {
    const auto text = [&] { return random.below(2) == 0 ? random.text(12) : random.text(12, "a \"\\=\nx4ü"); };
    const Finding finding{"spf.fail", text(), text(), "7.23", {Action::reject, 554, 3}, text(), true};
    CallRecord record{.id = "0123456789abcdef",
                      .started = WallTime(500'000h + 123ms),
                      .took = 1234us,
                      .front_end = "command",
                      .score = 3,
                      .headers = {text()},
                      .warnings = {text(), text()}};
    record.request.set(Parameter::ip, text());
    record.request.set(Parameter::from, text());
    record.request.only_tests = {"ACCESS", "RBL"};
    record.tests = {{"SPF",
                     {finding},
                     1001us,
                     {"note" + text()},
                     {{1ms, DnsEvidence{text(), DnsType::txt, {DnsStatus::found, {text(), text()}, 5ms}}},
                      {2ms, DnsEvidence{text(), DnsType::mx, {.status = DnsStatus::no_domain, .cached = true}}},
                      {3ms, SmtpEvidence{SmtpEvidence::Step::exchange, text(), {LinkStatus::ok, {text()}}}},
                      {4ms, SmtpEvidence{SmtpEvidence::Step::dial, text(), {LinkStatus::timeout}}},
                      {5ms, StateEvidence{text(), {random.below(2) == 0 ? Stored{true, text()} : Stored{false}}}},
                      {6ms, HostEvidence{text(), text()}}}}};
    record.withheld = Verdict::from("SPF", finding);
    record.withheld->text = printable(record.withheld->text);
    return record;
}

} // namespace

TEST_CASE("any call comes back from the log as it went in") {
    test::Seeded random(4);
    for (int i = 0; i < 300; ++i) {
        const auto record = any_record(random);
        const auto block = format_block(record, 10);
        CAPTURE(block);
        REQUIRE(parse_block(block) == record);
        for (const auto line : split(block, '\n')) REQUIRE(printable_utf8(line) == line);
    }
}

TEST_CASE("a block that is cut anywhere is not taken for a call") {
    test::Seeded random(5);
    const auto block = format_block(any_record(random), 0);
    for (std::size_t size = 0; size + 1 < block.size(); ++size) REQUIRE_FALSE(parse_block(block.substr(0, size)));
}

TEST_CASE("format 1 stays readable") {
    const auto record = parse_block(R"(call 2026-12-20T07:00:00.250+01:00 00000000000000aa command wcsap-log/1
request IP=192.0.2.10 CDN=out.example.net FROM="\"a b\"@example.net"
test SPF fail 51.204ms
  +51ms dns TXT example.net found 50ms "v=spf1 -all"
  finding spf.fail reject "not allowed" code=550 status=7.23 setting=rescode_spf_fail
verdict reject test=SPF cause=spf.fail reason="not allowed"
reply 550 5.7.23 Rejected by WCSAP SPF: not allowed
end 00000000000000aa 51.900ms
)");
    REQUIRE(record);
    CHECK(record->started.time_since_epoch() == 1'797'746'400'250ms);
    CHECK(record->request.get(Parameter::from) == R"("a b"@example.net)");
    CHECK(std::get<DnsEvidence>(record->tests.at(0).evidence.at(0).fact).answer.records == Strings{"v=spf1 -all"});
    CHECK(record->verdict.reply() == "550 5.7.23 Rejected by WCSAP SPF: not allowed");
}
