#include "tests/fuzz/fuzz.h"
#include "wcsap/log/log_format.h"
#include "wcsap/tools/logs/block_splitter.h"
#include "wcsap/tools/logs/call_head.h"
#include "wcsap/tools/logs/input_file.h"
#include "wcsap/tools/render/render.h"
#include "wcsap/tools/report/list_tally.h"

using namespace wcsap;

namespace {

const Engine& engine() {
    static const Engine made = [] {
        Strings settings{"DNSServer=127.0.0.1:1", "CheckRBLSite=bl.example",
                         "CheckingOrder=RBL SPF CBV HELO RDNS CLIENT OPENRELAY DOMAIN MATCH GREY"};
        for (const auto test : test_names()) settings.push_back("Enable" + std::string(test) + "Check=True");
        LoadContext context;
        return Engine({"", settings}, context, Engine::Indexes::in_memory);
    }();
    return made;
}

void use(const CallRecord& call) {
    const auto trace = tools::as_text(tools::trace_of(call), tools::Colour::off);
    for (const auto line : split(trace, '\n')) require(printable_utf8(line) == line);
    require(is_ascii(tools::as_json(tools::Found{{call}, 1})));
    tools::Figures figures;
    tools::ListTally(engine().settings().rbl, figures).add(call);
    const auto replayed = tools::replay_call(engine(), call);
    require(replayed.record.has_value() == replayed.lack.empty());
}

} // namespace

void fuzz(std::string_view input) {
    std::string last_id;
    tools::BlockSplitter blocks(
        [&](std::string_view block) {
            const auto head = tools::CallHead::of(block);
            const auto call = parse_block(block);
            if (!call) return false;
            if (head) require(head->id() == call->id);
            last_id = call->id;
            use(*call);
            return true;
        },
        [](std::int64_t line) { require(line > 0); });
    blocks.feed(input);

    // Whatever came before, the next call is read.
    CallRecord next{.id = "next", .front_end = "command"};
    next.request.set(Parameter::ip, "192.0.2.1");
    last_id.clear();
    blocks.feed(format_block(next, 0));
    require(last_id == "next");
}
