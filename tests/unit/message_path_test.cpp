#include "tests/unit/support.h"
#include "wcsap/core/ruling.h"
#include "wcsap/engine/mail/header_removal.h"
#include "wcsap/log/log_format.h"
#include "wcsap/message/saved_message.h"

using namespace wcsap;
using namespace wcsap::test;

TEST_CASE("a removed header takes its continuation lines along, and nothing else") {
    const auto without = [](const std::string& message, const std::vector<HeaderPlace>& places) {
        return without_headers(MessageBytes(message), places).read(1000);
    };
    const std::string message = "A: 1\r\nb :2\r\n\t2\r\nB: 3\r\nBb: 4\r\nB: 5\r\n\r\nB: body\r\n";
    CHECK(without(message, {{"B", 1}, {"B", 3}}) == "A: 1\r\nB: 3\r\nBb: 4\r\n\r\nB: body\r\n");
    CHECK(without(message, {{"B", 4}, {"C", 1}}) == message);
    CHECK(without("A: 1\r\nB: 2", {{"b", 1}}) == "A: 1\r\n");
}

TEST_CASE("a saved message gets CRLF line ends, however it is cut") {
    for (const auto& [saved, wanted] : std::vector<std::pair<std::string, std::string>>{
             {"", ""},
             {"A: 1\n\n.\nb", "A: 1\r\n\r\n.\r\nb\r\n"},
             {"A: 1\r\r\nB: 2\r\n\r\nb\rc\r", "A: 1\r\nB: 2\r\n\r\nb\r\nc\r\n"},
             {"From a@example.net Mon Jan  4 08:00:00 2027\nA: 1\n\nFrom me\n", "A: 1\r\n\r\nFrom me\r\n"},
             {"From : a@example.net\n", "From : a@example.net\r\n"}}) {
        for (std::size_t size = 1; size <= saved.size() + 1; ++size) {
            SavedMessageDecoder decoder;
            std::string message;
            for (std::size_t i = 0; i < saved.size(); i += size) message += decoder.take(saved.substr(i, size));
            CHECK(message + decoder.finish() == wanted);
        }
    }
}

TEST_CASE("a recipient's standing and the looks at the message come back from the log") {
    const Standing standing{
        .trusted = true,
        .ruling = {"RBL",
                   {.code = "rbl.listed", .text = "a: b", .response = {.action = Action::quarantine, .junk = true}}},
        .carried = {{.code = "spf.none"}}};
    CallRecord call{.id = "1", .front_end = "milter-data", .tests = {standing.report(), {.name = "CLAMAV"}}};
    call.request.set(Parameter::ip, "192.0.2.10");
    call.tests.back().evidence = {{1ms, MessageEvidence{"clamd", false, {"it is\ndown", ""}}}};
    const auto parsed = parse_block(format_block(call, 0)).value();
    CHECK(parsed.tests == call.tests);
    const auto again = Standing::of(parsed).value();
    CHECK((again.trusted && again.carried == standing.carried && again.ruling.finding == standing.ruling.finding));
    CHECK((Ruling::of(parsed).test == "RBL" && Ruling::of(parsed).fate() == Fate::junk));
}
