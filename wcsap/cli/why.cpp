#include "wcsap/cli/operator_commands.h"

namespace wcsap::cli {
namespace {

/// The calls that are shown are held in memory, to be sorted.
constexpr std::int64_t highest_limit = 10'000;

int run_why(const Invocation& invocation) {
    const auto& operands = invocation.operands;
    if (operands.empty()) throw UsageError("name a call's id, an address, a domain, an IP address or a network");
    const tools::Search search{operands.front(), invocation.has("--refused"),
                               number_option(invocation, "--limit", 50, highest_limit)};
    const auto engine = load_despite_errors(invocation);
    const auto found =
        over_logs(select_logs(invocation, engine->settings(), {operands.begin() + 1, operands.end()}),
                  [&](const auto& logs) { return reading("TEXT", [&] { return tools::find_calls(logs, search); }); });
    const bool by_id = found.matches == 1 && !found.calls.empty() && iequals(found.calls.front().id, trim(search.text));
    if ((by_id || invocation.has("--trace")) && !invocation.has(json_option.name) && !found.calls.empty()) {
        for (const auto& call : found.calls)
            print_whole((&call == found.calls.data() ? "" : "\n") +
                        tools::as_text(tools::trace_of(call), stdout_colour()));
        if (found.matches > std::ssize(found.calls)) print_diagnostic("there are older calls; --limit shows more");
    } else {
        print_result(invocation, found);
    }
    return found.matches > 0 ? exit_ok : exit_no;
}

} // namespace

Subcommand why_command() {
    return {.name = "why",
            .summary = "Show the logged calls for an id, address, domain, IP address or network, newest first.",
            .operands = "TEXT [LOG...]",
            .options = {since_option,
                        until_option,
                        {"--refused", "", "Only calls that were rejected, deferred or held, or would have been"},
                        {"--limit", "N", "Show the newest N calls; 50 unless given, 10000 at most"},
                        {"--trace", "", "Show each call's evidence and findings, as is done for an id"},
                        json_option},
            .run = run_why};
}

} // namespace wcsap::cli
