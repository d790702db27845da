#include "wcsap/cli/operator_commands.h"

namespace wcsap::cli {
namespace {

int run_report(const Invocation& invocation) {
    const bool html = invocation.has("--html");
    if (html && invocation.has(json_option.name)) throw UsageError("give --html or --json, not both");
    const auto top = number_option(invocation, "--top", 10, 1000);
    const auto engine = load_despite_errors(invocation);
    print_warnings(engine->loaded().warnings);
    const auto report = over_logs(select_logs(invocation, engine->settings(), invocation.operands),
                                  [&](const auto& logs) { return tools::make_report(*engine, logs, top); });
    if (html)
        print_whole(tools::as_html(report));
    else
        print_result(invocation, report);
    return exit_ok;
}

} // namespace

Subcommand report_command() {
    return {.name = "report",
            .summary = "Sum up the logs: verdicts, refused senders, lists, unused rules and latency.",
            .operands = "[LOG...]",
            .options = {since_option,
                        until_option,
                        {"--top", "N", "List the N most refused networks and domains; 10 unless given"},
                        {"--html", "", "Print one self-contained web page with charts"},
                        json_option},
            .run = run_report};
}

} // namespace wcsap::cli
