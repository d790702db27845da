#include "tests/unit/tools_support.h"
#include "wcsap/tools/logs/block_splitter.h"
#include "wcsap/tools/logs/call_summary.h"
#include "wcsap/tools/logs/input_file.h"
#include "wcsap/tools/why/why.h"

using namespace wcsap;
using namespace wcsap::test;
using namespace wcsap::test::operator_tools;

namespace {

struct Reading {
    Strings ids;
    std::vector<std::int64_t> damage;
};

Reading read_in_pieces(std::string_view text, std::size_t piece) {
    Reading reading;
    tools::BlockSplitter blocks(
        [&](std::string_view block) {
            const auto call = parse_block(block);
            if (call) reading.ids.push_back(call->id);
            return call.has_value();
        },
        [&](std::int64_t line) { reading.damage.push_back(line); });
    for (std::size_t at = 0; at < text.size(); at += piece) blocks.feed(text.substr(at, piece));
    blocks.finish();
    return reading;
}

std::string block(const char* id) { return format_block(call_of(id, noon), 0); }

} // namespace

TEST_CASE("log reader: a block that is cut off at any byte costs only itself") {
    const auto middle = block("b");
    for (std::size_t size = 2; size + 1 < middle.size(); ++size) {
        CAPTURE(size);
        const auto reading = read_in_pieces(block("a") + middle.substr(0, size) + block("c"), 1 + size % 50);
        REQUIRE(reading.ids == Strings{"a", "c"});
        REQUIRE(reading.damage == std::vector<std::int64_t>{8});
        REQUIRE(read_in_pieces(middle.substr(0, size), 7).damage.size() == 1);
        const auto headless = read_in_pieces(middle.substr(size) + block("c"), 64);
        REQUIRE(headless.ids == Strings{"c"});
        REQUIRE(headless.damage.size() == 1);
    }
}

TEST_CASE("log reader: random damage never touches the neighbours, and is never lost from the count") {
    Seeded random(1);
    for (int round = 0; round < 500; ++round) {
        auto middle = block("b");
        middle.replace(random.below(middle.size() - 20), random.below(10), random.text(12));
        const auto reading = read_in_pieces(block("a") + middle + block("c"), 1 + random.below(300));
        REQUIRE(reading.ids.front() == "a");
        REQUIRE(reading.ids.back() == "c");
        REQUIRE(reading.ids.size() + reading.damage.size() >= 3);
    }
}

TEST_CASE("log reader: CRLF, runs of NUL and endless lines") {
    CHECK(read_in_pieces(ireplace(block("a"), "\n", "\r\n"), 5).ids == Strings{"a"});
    const auto reading =
        read_in_pieces(block("a") + std::string(3 * tools::longest_input_line, '\0') + block("b"), 65536);
    CHECK(reading.ids == Strings{"a", "b"});
    CHECK(reading.damage.size() == 1);
}

TEST_CASE("log reader: progress can stop it, and a missing file is reported while the rest is read") {
    const Scratch scratch;
    auto selection = log_of(scratch, std::vector(1500, call_of("a", noon)));
    selection.files.insert(selection.files.begin(), scratch.path("gone.log"));
    std::vector<double> shares;
    selection.progress = [&](double share) { return shares.push_back(share), true; };
    const auto whole = tools::find_calls(selection, {});
    CHECK(whole.matches == 1500);
    CHECK(contains(whole.log.warnings().at(0), "gone.log to its end: No such file"));
    CHECK(std::is_sorted(shares.begin(), shares.end()));
    CHECK(shares.back() > 0.99);
    selection.progress = [](double) { return false; };
    const auto part = tools::find_calls(selection, {});
    CHECK(part.log.stopped);
    CHECK(part.log.damaged == 0);
    CHECK(part.matches < 1500);
}

TEST_CASE("moments are ages, words or local dates") {
    CHECK(tools::parse_moment("90m", noon) == noon - 90min);
    CHECK(tools::parse_moment("2025-06-15T15:06:40.000+00:00", noon) == noon);
    CHECK(tools::short_time(tools::parse_moment("2025-01-31", noon)) == "2025-01-31 00:00:00");
    CHECK(tools::short_time(tools::parse_moment("2025-07-31 08:05", noon)) == "2025-07-31 08:05:00");
    CHECK(tools::parse_moment(tools::short_time(noon), noon + 9h) == noon);
    CHECK(tools::short_time(tools::parse_moment("today", noon)) == tools::short_time(noon).substr(0, 10) + " 00:00:00");
    CHECK(tools::parse_moment("Yesterday", noon) == tools::parse_moment("today", noon - 24h));
    for (const auto* bad :
         {"", "7", "20250131", "2025-02-30", "2025-01-31T24:00", "2025-01-31T08:60", "-1d", "soon", "7x"})
        CHECK_MESSAGE(error_of<BadValue>([&] { tools::parse_moment(bad, noon); }) != "no error", std::string(bad));
}

TEST_CASE("why finds a call however its parts are spelled, newest first") {
    const Scratch scratch;
    std::vector calls{call_of("00000000000000a1", noon + 2s, "::ffff:192.0.2.10", "<Ann@Mail.Example.NET.>"),
                      call_of("b", noon, "2001:DB8:0::1",
                              "\"first last\"@b\xc3\xbc"
                              "cher.example"),
                      call_of("c", noon + 1s, "192.0.20.1", ""),
                      call_of("d", noon + 3s, "198.51.100.1", "x@notexample.com")};
    for (auto& call : calls) call.request.set(Parameter::cdn, call.id == "c" ? "OUT.example.com." : "[192.0.2.99]");
    calls[1].withheld = Verdict::from("SPF", {.code = "spf.fail", .response = Response::of_code(550)});
    auto selection = log_of(scratch, calls);
    const auto ids = [&](const tools::Search& search) {
        std::string found;
        for (const auto& call : tools::find_calls(selection, search).calls) found += call.id.back();
        return found;
    };
    for (const auto& row : std::vector<std::pair<std::string, std::string>>{{"00000000000000A1", "1"},
                                                                            {"192.0.2.10", "1"},
                                                                            {"192.0.2.1", ""},
                                                                            {"192.0.0.0/16", "1c"},
                                                                            {"[IPv6:2001:db8::1]", "b"},
                                                                            {"2001:db8::/32", "b"},
                                                                            {"ann@mail.example.net", "1"},
                                                                            {"ann@example.net", ""},
                                                                            {"example.net", "1"},
                                                                            {"@example.net", "1"},
                                                                            {"example.com", "c"},
                                                                            {"xn--bcher-kva.example", "b"},
                                                                            {"first last@b\xc3\xbc"
                                                                             "cher.example",
                                                                             "b"},
                                                                            {"<>", "c"},
                                                                            {"bob@example.org", "d1cb"},
                                                                            {"", "d1cb"}})
        CHECK_MESSAGE(ids({row.first}) == row.second, row.first);
    CHECK(ids({.only_refused = true}) == "b");
    CHECK(ids({.limit = 2}) == "d1");
    CHECK(tools::find_calls(selection, {.limit = 2}).matches == 4);
    for (const auto* bad : {"192.0.2", "192.0.2.0/33", "two words"})
        CHECK(contains(error_of<BadValue>([&] { ids({bad}); }), "is no mail address"));
    selection.since = noon + 1s;
    selection.until = noon + 3s;
    CHECK(ids({}) == "1c");
}
