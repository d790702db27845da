#include "wcsap/cli/operator_commands.h"
#include "wcsap/tools/why/call_matcher.h"

namespace wcsap::cli {
namespace {

/// The calls that are shown are held in memory, to be sorted.
constexpr std::int64_t highest_limit = 10'000;

int run_why(const Invocation& invocation) {
    const auto& operands = invocation.operands;
    if (operands.empty()) throw UsageError("name a call's id, an address, a domain, an IP address or a network");
    const bool only_senders = invocation.has("--by-sender");
    const auto limit = number_option(invocation, "--limit", only_senders ? 1000 : 50, highest_limit);
    const tools::Search search{.text = operands.front(),
                               .only_refused = invocation.has("--refused"),
                               .limit = only_senders ? 0 : limit,
                               .most_senders = only_senders || invocation.has("--refused") ? limit : 0};
    const auto engine = load_despite_errors(invocation);
    const auto found =
        over_logs(select_logs(invocation, engine->settings(), {operands.begin() + 1, operands.end()}),
                  [&](const auto& logs) { return reading("TEXT", [&] { return tools::find_calls(logs, search); }); });
    const bool by_id =
        found.matches == 1 && !found.calls.empty() && tools::names_id(trim(search.text), found.calls.front().id);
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
    return {
        .name = "why",
        .summary = "Show the logged calls for an id, address, domain, IP address or network, newest first.",
        .operands = "TEXT [LOG...]",
        .options = {since_option,
                    until_option,
                    {"--refused", "", "Only calls that were rejected, deferred or held, or would have been"},
                    {"--by-sender", "", "Only count the calls by sender, as --refused does at its end"},
                    {"--limit", "N", "Show N calls and senders; 50 unless given, 1000 with --by-sender, 10000 at most"},
                    {"--trace", "", "Show each call's evidence and findings, as is done for an id"},
                    json_option},
        .run = run_why};
}

} // namespace wcsap::cli
