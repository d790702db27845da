#include "filters/sapspf/check_host.h"
#include "wcsap/cli/commands.h"
#include "wcsap/core/format.h"
#include "wcsap/engine/service.h"

#include <unistd.h>

namespace wcsap::cli {
namespace {

int run_spf(const Invocation& invocation) {
    const auto envelope = Envelope::parse(invocation.request);
    auto alone = invocation;
    alone.overrides.emplace_back("CheckingOrder=SPF"); // Rules and lists play no part.
    const auto engine = alone.load_engine();
    const Service service(engine, Service::Stores::open(engine->settings()));
    spf::Outcome outcome;
    const auto record = service.run_live([&](World world, std::string id) {
        CallRecord result{.id = std::move(id), .started = world.clock.started(), .tests = {{"SPF"}}};
        Call call(envelope, world, engine->settings().chain.total_wait, result);
        spf::ask_early(call, spf::sender_identity(envelope).domain);
        outcome = engine->spf().sender(call);
        return result;
    });
    print(format("{}\n{}{}", name_of(outcome.result), outcome.explanation, outcome.explanation.empty() ? "" : "\n"));
    print_warnings(engine->loaded().warnings);
    print_warnings(record.warnings);
    auto trace = envelope.debug_level > 0 ? record.tests.front().notes : Strings{};
    if (!outcome.problem.empty()) trace.push_back(outcome.problem);
    for (const auto& line : trace) write_all(STDERR_FILENO, printable_utf8(line) + '\n');
    return exit_ok;
}

} // namespace

Subcommand spf_command() {
    return {.name = "spf",
            .summary = "Print the sender's SPF result, and the domain's explanation of a fail.",
            .takes_parameters = true,
            .run = run_spf,
            .print_fault = print_fault_reply};
}

} // namespace wcsap::cli
