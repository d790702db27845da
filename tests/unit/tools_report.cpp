#include "tests/unit/tools_support.h"
#include "wcsap/tools/logs/call_summary.h"
#include "wcsap/tools/render/render.h"
#include "wcsap/tools/report/charts.h"
#include "wcsap/tools/report/statistics.h"

#include <pugixml.hpp>

using namespace wcsap;
using namespace wcsap::test;
using namespace wcsap::test::operator_tools;

TEST_CASE("percentiles are within 2% of the true ones") {
    Seeded random(2);
    for (int round = 0; round < 50; ++round) {
        tools::LatencyHistogram histogram;
        std::vector<Micros> samples(1 + random.below(400));
        for (auto& sample : samples) histogram.add(sample = Micros(random.below(std::size_t{1} << random.below(30))));
        std::sort(samples.begin(), samples.end());
        const auto summary = histogram.summary();
        CHECK(summary.max == samples.back());
        for (const auto& [percent, given] : {std::pair{50U, summary.p50}, {90U, summary.p90}, {99U, summary.p99}}) {
            const auto truth = samples[(samples.size() * percent + 99) / 100 - 1];
            REQUIRE(std::chrono::abs(given - truth) * 50 <= truth);
        }
    }
}

TEST_CASE("a flood of names that come once does not push the frequent ones out") {
    tools::TopCounter counter(100);
    for (int i = 0; i < 20'000; ++i) {
        counter.add(std::to_string(i));
        if (i % 10 == 0) counter.add("often");
        if (i % 4 == 0 && i >= 19'000) counter.add("late");
    }
    const auto top = counter.top(1000);
    CHECK(top.size() <= 100);
    CHECK(top[0].name == "often");
    CHECK(top[0].calls == 2000);
    CHECK(top[1].name == "late");
    CHECK((top[1].calls > 240 && top[1].calls <= 250));
}

TEST_CASE("a rule that has matched is known again after its line has moved") {
    const Scratch scratch;
    scratch.write("partners.txt", "example.net\n");
    const std::string rules = "Score 1 if (%FROMDOMAIN% in file partners.txt)\nReject if %FROMUSER% = ann\n";
    const auto logged =
        MadeUpWorld(1).judge(engine_of(scratch, "", rules), request_of("192.0.2.10", "ann@example.net"), noon);
    const auto edited = engine_of(scratch, "", "Accept if %FROMUSER% = cy\n" + rules + "Reject if %FROMUSER% = ann\n");
    Strings places;
    for (const auto& rule : tools::make_report(edited, log_of(scratch, {logged})).unmatched_rules)
        places.push_back(rule.place);
    CHECK(places == Strings{"wcsapfilter.txt:1", "wcsapfilter.txt:4"});
}

TEST_CASE("a report's parts add up to its totals") {
    const Scratch scratch;
    const auto engine = engine_of(scratch, "Monitor True\nCheckRBLSite a.list.example\nCheckRBLSite b.a.list.example");
    std::vector<CallRecord> calls;
    std::map<std::string, std::int64_t> causes;
    std::int64_t refused = 0;
    for (unsigned i = 0; i < 200; ++i) {
        const auto request = request_of(format("192.0.{}.1", 2 + i % 7), format("u@d{}.example", i % 5));
        const auto& verdict = calls.emplace_back(MadeUpWorld(i).judge(engine, request, noon + i * 20min)).judgement();
        ++causes[verdict.setting];
        refused += verdict.refuses() ? 1 : 0;
    }
    const auto report = tools::make_report(engine, log_of(scratch, calls));
    const auto sum = [](const auto& rows, auto count) {
        std::int64_t total = 0;
        for (const auto& row : rows) total += count(row);
        return total;
    };
    CHECK(report.totals.rejected + report.totals.deferred == refused);
    CHECK(report.withheld == refused);
    CHECK(report.days.size() >= 3);
    CHECK(sum(report.days, [](const auto& day) { return day.totals.calls(); }) == 200);
    CHECK(sum(report.tests, [](const auto& test) { return test.decided.calls(); }) == 200);
    CHECK(sum(report.refused_networks, [](const auto& row) { return row.calls; }) == refused);
    CHECK(sum(report.refused_domains, [](const auto& row) { return row.calls; }) == refused);
    CHECK(report.lists.at(0).asked == 200);
    for (const auto& list : report.lists) {
        CHECK(list.hits == causes.at("CheckRBLSite " + list.name));
        CHECK(list.failures > 0);
    }
}

TEST_CASE("any name stays text in a chart, which has no style and no script") {
    Seeded random(3);
    for (int round = 0; round < 200; ++round) {
        const auto name = random.text(50, round % 2 == 0 ? "<>&\"'/ ]!-a" : "");
        const auto svg = tools::ranking_chart({{name, 3}}, name) + tools::tests_chart({{name, {1, 2, 3, 4}}});
        pugi::xml_document document;
        REQUIRE(document.load_string(svg.c_str(), pugi::parse_default | pugi::parse_ws_pcdata));
        REQUIRE(std::string(document.child("svg").child("g").child_value("title")) == printable_utf8(name));
        REQUIRE(document.select_nodes("//@style | //style | //script").empty());
    }
}

TEST_CASE("the chart of days leaves a gap for a day without calls, and keeps to the last 92") {
    pugi::xml_document document;
    const auto svg =
        tools::days_chart({{"2024-01-01", {9}}, {"2025-03-01", {10}}, {"2025-03-02", {5}}, {"2025-03-04", {5}}});
    REQUIRE(document.load_string(svg.c_str()));
    const auto bars = document.select_nodes("//g/rect");
    REQUIRE(bars.size() == 3);
    const auto number = [&](std::size_t bar, const char* name) { return bars[bar].node().attribute(name).as_double(); };
    CHECK(number(0, "height") == doctest::Approx(2 * number(1, "height")));
    CHECK(number(2, "x") - number(1, "x") == doctest::Approx(2 * (number(1, "x") - number(0, "x"))).epsilon(0.01));
}

TEST_CASE("no byte of a sender's steers the terminal") {
    Seeded random(4);
    for (int round = 0; round < 200; ++round) {
        const auto text = random.text(20) + "\x1b[2J\r\n\xc2\x9b\xe2\x80\xae";
        auto call = call_of(text, noon, text, text);
        const Finding finding{text, text, text, text, Response::of_code(550), text};
        call.tests = {{text,
                       {finding},
                       0us,
                       {text},
                       {{0ms, DnsEvidence{text, DnsType::a, {DnsStatus::found, {text}}}},
                        {0ms, SmtpEvidence{SmtpEvidence::Step::exchange, text, {LinkStatus::ok, {"250 " + text}}}},
                        {0ms, StateEvidence{"cbv:" + text, {true, text}}}}}};
        call.verdict = Verdict::from(text, finding);
        const auto trace = tools::trace_of(call);
        const auto shown = tools::as_text(trace, tools::Colour::off);
        REQUIRE(split(shown, '\n').size() == trace.size() + 1);
        const auto all = shown + tools::as_text(tools::Found{{call}, 1}, tools::Colour::off);
        for (const auto line : split(all, '\n')) REQUIRE(printable_utf8(line) == line);
    }
}

TEST_CASE("numbers are grouped") {
    CHECK(tools::grouped(999) == "999");
    CHECK(tools::grouped(-100'000) == "-100,000");
    CHECK(tools::count_of(1'234'567, "call") == "1,234,567 calls");
}
