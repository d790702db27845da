#include "tests/unit/tools_support.h"
#include "wcsap/tools/replay/replay.h"

#include <set>

using namespace wcsap;
using namespace wcsap::test;
using namespace wcsap::test::operator_tools;

namespace {

const char* const usual_rules =
    "Score 2 if %HDN% matches \"^dyn-\"\nDefer if %FROMUSER% = slow\nSkip CBV if %FROMUSER% = vip\n";
const char* const usual_lists = "CheckRBLSite a.list.example\nCheckRBLSite b.list.example weight=3\n"
                                "CheckRBLSite secretkey0123456789012345.c.list.example name=keyed type=sender,rdns\n";

Request any_request(Seeded& random) {
    const Strings users{"ann", "ann", "cy", "slow", "vip", "postmaster", "\"a b\"", "bad..dots"};
    const Strings domains{"example.net", "example.com", "shop.example",
                          "b\xc3\xbc"
                          "cher.example"};
    // One draw in each statement: compilers evaluate arguments in different orders.
    const auto client = random.pick(Strings{"192.0.2.10", "192.0.2.200", "2001:db8::10", "::ffff:198.51.100.77"});
    const auto user = random.pick(users);
    const auto sender = random.below(15) == 0 ? "" : user + '@' + random.pick(domains);
    auto request = request_of(client, sender,
                              random.pick(Strings{"out.example.net", "mail.shop.example", "[192.0.2.10]", "pc\r\n"}));
    if (random.below(2) == 0) request.set(Parameter::ldn, "mx.example.org");
    if (random.below(5) == 0) request.set(Parameter::hdn, "out.example.net");
    if (random.below(30) == 0) request.set(random.below(2) == 0 ? Parameter::relay : Parameter::rbl, "1");
    return request;
}

std::string any_order(Seeded& random) {
    Strings order;
    for (const auto test : test_names())
        if (random.below(4) > 0)
            order.emplace(order.begin() + static_cast<std::ptrdiff_t>(random.below(order.size() + 1)), test);
    return "CheckingOrder " + (order.empty() ? "FLT" : join(order, " ")) + '\n';
}

std::string any_change(Seeded& random) {
    return random.pick(Strings{"Accept-SPF-Pass False", "Accept-SPF-SoftFail True",
                               "rescode_spf_fail 250",  "rescode_rcpt 450",
                               "rescode_connect 250",   "OpenRelayCheck False",
                               "UseRSET False",         "UseNoop True",
                               "UseVRFY True",          "UseEhlo False",
                               "TotalWaitTime 2250ms",  "TotalWaitTime 60",
                               "SocketWaitTime 2",      "SocketWaitTime 20",
                               "SlowRBLSiteLimit 450",  "SlowRBLSiteLimit 5000",
                               "DNSTimeout 1s",         "DNSTimeout 5s",
                               "Monitor True",          "RblRejectCodes 127.0.0.2",
                               "ScoreReject 5",         "ScoreQuarantine 3",
                               "HELOAction log",        "RDNSAction score 1",
                               "DOMAINAction defer",    "OPENRELAYAction quarantine",
                               "GreyDelay 1m",          "GreyPoolBySPF False",
                               "MaximumMXHost 1",       "SPFTestDomain False"}) +
           '\n';
}

/// Of lines that set one key, only the last is kept.
std::string settings_of(const Strings& lines) {
    std::map<std::string, std::string> by_key;
    for (const auto& line : lines) by_key[line.substr(0, line.find(' '))] = line;
    std::string text;
    for (const auto test : test_names()) text += format("Enable{}Check True\n", test);
    for (const auto& entry : by_key) text += entry.second;
    return text;
}

CallRecord spf_call(DnsAnswer answer, Millis at) {
    auto call = call_of("1", noon);
    call.tests = {{.name = "SPF", .evidence = {{at, DnsEvidence{"example.net", DnsType::txt, std::move(answer)}}}}};
    return call;
}

const std::string spf_alone = "CheckingOrder SPF\nSPFTestDomain False\nEnableReceivedSPF False\n";

} // namespace

TEST_CASE("replay: under unchanged settings, every test finds again what it found") {
    const Scratch scratch;
    scratch.write("recipients.txt", "@example.org =filt\n");
    Seeded random(5);
    std::set<std::string> tests_run;
    std::set<std::string> codes;
    for (unsigned site = 0; site < 40; ++site) {
        const auto settings =
            settings_of({any_order(random), usual_lists, "RecipientList recipients.txt\n", "ScoreDefer 3\n",
                         any_change(random), any_change(random), any_change(random)});
        const auto engine = engine_of(scratch, settings, usual_rules);
        MadeUpWorld world(site);
        auto request = any_request(random);
        auto time = noon;
        for (int call = 0; call < 30; ++call) {
            if (random.below(2) == 0) request = any_request(random);
            const auto logged = world.judge(engine, request, time += random.pick(std::vector<Millis>{1s, 6min, 2h}));
            const auto again = tools::replay_call(engine, logged);
            INFO(settings, format_block(logged, 0), again.lack, ": ", again.lack_detail);
            REQUIRE(again.record);
            REQUIRE(again.record->judgement() == logged.judgement());
            REQUIRE(again.record->tests.size() == logged.tests.size());
            for (std::size_t i = 0; i < logged.tests.size(); ++i) {
                REQUIRE(again.record->tests[i].findings == logged.tests[i].findings);
                REQUIRE(again.record->tests[i].evidence == logged.tests[i].evidence);
                tests_run.insert(logged.tests[i].name);
                for (const auto& finding : logged.tests[i].findings) codes.insert(finding.code);
            }
        }
    }
    for (const auto test : test_names()) CHECK(tests_run.contains(std::string(test)));
    for (const auto* code : {"access.none", "score.high", "grey.retried", "grey.known", "cbv.nomailbox", "cbv.verified",
                             "cbv.connect", "openrelay.open", "rbl.listed", "rbl.unknown", "spf.temperror", "spf.fail"})
        CHECK_MESSAGE(codes.contains(code), std::string(code));
}

TEST_CASE("replay: a verdict that it gives is the one that the new settings would have given live") {
    const Scratch scratch;
    Seeded random(6);
    int changed = 0;
    int undetermined = 0;
    for (unsigned site = 0; site < 130; ++site) {
        Strings lines{any_order(random), usual_lists, any_change(random)};
        const auto old_settings = settings_of(lines);
        lines.insert(lines.end(), {any_change(random), random.below(3) == 0 ? any_order(random) : any_change(random)});
        const auto new_settings = settings_of(lines);
        const auto before = engine_of(scratch, old_settings, usual_rules);
        const auto after = engine_of(scratch, new_settings, usual_rules);
        for (unsigned call = 0; call < 12; ++call) {
            const auto request = any_request(random);
            const auto logged = MadeUpWorld(100 * site + call).judge(before, request, noon);
            const auto live = MadeUpWorld(100 * site + call).judge(after, request, noon);
            const auto again = tools::replay_call(after, logged);
            undetermined += again.record ? 0 : 1;
            if (!again.record) continue;
            INFO(old_settings, "---\n", new_settings, format_block(logged, 0), format_block(live, 0),
                 format_block(*again.record, 0));
            REQUIRE(!tools::verdict_differs(again.record->judgement(), live.judgement()));
            changed += tools::verdict_differs(logged.judgement(), live.judgement()) ? 1 : 0;
        }
    }
    CHECK(changed > 30);
    CHECK(undetermined > 30);
}

TEST_CASE("replay: a change that needs no new evidence leaves nothing undetermined") {
    const Scratch scratch;
    const std::string scored = "CheckRBLSite a.list.example weight=1\n";
    const std::string base = "UseNoop True\nUseVRFY True\nTotalWaitTime 600\n";
    const auto before = engine_of(scratch, base + scored + "CheckRBLSite b.list.example weight=2\n");
    const std::string both = scored + "CheckRBLSite b.list.example weight=2\n";
    const std::vector<std::pair<std::string, std::string>> changes{
        {base + both, "Reject if %FROMUSER% = ann\nAccept if %IP% in 2001:db8::/32\n"},
        {base + both + "rescode_spf_fail 451\nrescode_rcpt 450\nrescode_rcpt_fail 451\nScoreDefer 2\n", ""},
        {base + scored, ""},
        {base + both + "OpenRelayCheck False\nUseRSET True\n", ""},
        {"TotalWaitTime 600\n" + both, ""},
        {base + both + "EnableCBVCheck False\nMonitor True\n", ""}};
    for (const auto& change : changes) {
        const auto after = engine_of(scratch, change.first, change.second);
        Seeded random(7);
        for (unsigned call = 0; call < 80; ++call) {
            const auto logged = MadeUpWorld(call).judge(before, any_request(random), noon);
            const auto again = tools::replay_call(after, logged);
            INFO(change.first, format_block(logged, 0), again.lack, ": ", again.lack_detail);
            REQUIRE(again.record);
        }
    }
}

TEST_CASE("replay: a time-out holds for the same or a shorter wait, and says nothing of a longer one") {
    const Scratch scratch;
    const auto outcome = [&](const CallRecord& logged, const std::string& settings) {
        const auto again = tools::replay_call(engine_of(scratch, spf_alone + settings), logged);
        return again.record ? std::string(again.record->tests.front().result()) : "undetermined";
    };
    const auto abandoned = spf_call({.status = DnsStatus::abandoned, .took = 2s}, 2s);
    CHECK(outcome(abandoned, "TotalWaitTime 2") == "temperror");
    CHECK(outcome(abandoned, "TotalWaitTime 1") == "temperror");
    CHECK(outcome(abandoned, "TotalWaitTime 2010ms") == "undetermined");
    const auto timed_out = spf_call({.status = DnsStatus::timeout, .took = 6s}, 6s);
    CHECK(outcome(timed_out, "DNSTimeout 3s") == "temperror");
    CHECK(outcome(timed_out, "DNSTimeout 4s") == "undetermined");
    const auto slow = spf_call({DnsStatus::found, {"v=spf1 -all"}, 1s}, 1s);
    CHECK(outcome(slow, "TotalWaitTime 1") == "fail");
    CHECK(outcome(slow, "TotalWaitTime 950ms") == "undetermined");
    CHECK(outcome(slow, "TotalWaitTime 500ms") == "temperror");
    CHECK(outcome(slow, "DNSTimeout 200ms") == "undetermined");
}

TEST_CASE("replay: lists that were asked at once keep their own times when one is removed") {
    const Scratch scratch;
    auto logged = call_of("1", noon);
    const auto answer = [](const char* zone, DnsAnswer given) {
        return Evidence{2001ms, DnsEvidence{format("10.2.0.192.{}", zone), DnsType::a, std::move(given)}};
    };
    logged.tests = {{.name = "RBL",
                     .evidence = {answer("a.example", {.status = DnsStatus::abandoned, .took = 1996ms}),
                                  answer("b.example", {.status = DnsStatus::abandoned, .took = 1996ms}),
                                  answer("c.example", {DnsStatus::found, {"127.0.0.2"}, 700ms})}}};
    const auto outcome = [&](const std::string& settings) {
        const auto again = tools::replay_call(engine_of(scratch, "CheckingOrder RBL\n" + settings), logged);
        return again.record ? std::string(again.record->tests.front().result()) : "undetermined";
    };
    CHECK(outcome("CheckRBLSite b.example") == "unknown");
    CHECK(outcome("CheckRBLSite b.example\nSlowRBLSiteLimit 2050") == "undetermined");
    CHECK(outcome("CheckRBLSite c.example") == "listed");
    CHECK(outcome("CheckRBLSite c.example\nSlowRBLSiteLimit 300") == "unknown");
    CHECK(outcome("CheckRBLSite new.example") == "undetermined");
}

TEST_CASE("replay: a wait for a parallel call's callback is served from the record") {
    const Scratch scratch;
    auto logged = call_of("1", noon);
    logged.request.set(Parameter::ldn, "mx.example.org");
    const auto state = [](Millis at, const char* value) {
        return Evidence{at, StateEvidence{"cbv:ann@example.net", {true, value}}};
    };
    logged.tests = {
        {.name = "CBV",
         .evidence = {{0ms, DnsEvidence{"example.net", DnsType::mx, {DnsStatus::found, {"10 mx.example.net"}}}},
                      state(0ms, "pending\n2"),
                      state(3s, "pending\n2")}}};
    const auto replayed = [&](const char* limit) {
        return tools::replay_call(engine_of(scratch, format("CheckingOrder CBV\nTotalWaitTime {}", limit)), logged);
    };
    CHECK(replayed("3").record.value().tests.front().result() == "not_tried");
    CHECK(!replayed("9").record);
    logged.tests.front().evidence.back() = state(3s, "no-mailbox\n5xx\n0\nmx\n550 no");
    CHECK(replayed("9").record.value().verdict.cause == "cbv.nomailbox");
    CHECK(replayed("1").record.value().tests.front().result() == "not_tried");
}

TEST_CASE("replay: changes are grouped by cause, and the totals add up") {
    const Scratch scratch;
    std::vector<CallRecord> calls;
    for (const auto* user : {"a", "b", "a", "c", "a", "content", "freed"})
        calls.push_back(call_of(std::to_string(calls.size()), noon, "192.0.2.10", format("{}@example.net", user)));
    calls[5].front_end = "gateway-data";
    calls[6].withheld = Verdict::from("FLT", {.code = "flt.reject", .response = Response::of_code(550)});
    const auto engine = engine_of(scratch, "CheckingOrder FLT SPF\nMonitor True",
                                  "Defer if %FROMUSER% = b\nReject if %FROMUSER% = a\nAccept if %FROMUSER% = freed\n");
    const auto result = tools::replay(engine, log_of(scratch, calls), 2);
    CHECK(std::vector{result.calls, result.unchanged, result.changed, result.undetermined, result.skipped,
                      result.newly_refused, result.newly_accepted} == std::vector<std::int64_t>{6, 0, 5, 1, 1, 4, 1});
    REQUIRE(result.changes.size() == 3);
    CHECK(result.changes[0].calls == 3);
    CHECK(result.changes[0].examples.size() == 2);
    CHECK(result.changes[0].after.text() == "reject 550 by FLT (flt.reject, wcsapfilter.txt:2)");
    CHECK(result.undetermined_groups.at(0).examples.at(0).detail == "TXT example.net");
}
