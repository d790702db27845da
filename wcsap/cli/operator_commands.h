#pragma once

#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/core/message_chain.h"
#include "wcsap/net/system.h"
#include "wcsap/program/subcommand.h"
#include "wcsap/tools/render/render.h"

/// What the operator's subcommands share.
namespace wcsap::cli {

Subcommand explain_command();
Subcommand why_command();
Subcommand replay_command();
Subcommand report_command();
Subcommand doctor_command();
Subcommand state_command();

/// As a trace, or as XML or JSON if the request asks for that. Gives the exit status.
int print_explanation(const CallRecord& record);
/// Without `load`, the verdicts on messages are skipped.
int replay_logs(const Invocation& invocation, std::shared_ptr<const MessageChain> (*load)(const Engine&));

/// The tool ran, and found nothing, or found a fault.
constexpr int exit_no = 1;

constexpr OptionSpec since_option{"--since", "WHEN",
                                  "Only calls from then on: 90m, 7d, today, yesterday, 2025-01-31 or 2025-01-31T08:00"};
constexpr OptionSpec until_option{"--until", "WHEN", "Only calls before then"};
constexpr OptionSpec message_option{"--message", "FILE", "Go on to the tests of this saved message; - is stdin"};
constexpr OptionSpec json_option{"--json", "", "Print one JSON object"};

/// On for a terminal, unless NO_COLOR is set or TERM is dumb.
tools::Colour stdout_colour();

/// To stdout. Throws if it cannot be written, so that a cut-off file does not pass for a whole one.
void print_whole(std::string_view text);

/// As text, or with --json as JSON.
template <class Result> void print_result(const Invocation& invocation, const Result& result) {
    print_whole(invocation.has(json_option.name) ? tools::as_json(result) : tools::as_text(result, stdout_colour()));
}

/// Turns a BadValue from `work` into a UsageError about `what`.
template <class Work> auto reading(std::string_view what, Work work) {
    try {
        return work();
    } catch (const BadValue& fault) {
        throw UsageError(format("{}: {}", what, fault.what()));
    }
}

std::size_t number_option(const Invocation& invocation, std::string_view name, std::size_t usual, std::int64_t most);

/// For the tools that need only to find the logs or the store, which are most wanted when the set-up is broken.
std::shared_ptr<const Engine> load_despite_errors(const Invocation& invocation);

/// The files and folders that are named, else LogDir, within --since and --until. Throws UsageError.
tools::LogSelection select_logs(const Invocation& invocation, const Settings& settings, const Strings& named);

/// While it lives, a long reading shows how far it is on stderr, if that is a terminal.
class Progress {
public:
    explicit Progress(tools::LogSelection& selection);
    Progress(const Progress&) = delete;
    Progress& operator=(const Progress&) = delete;
    ~Progress();

private:
    Deadline next_;
    bool shown_ = false;
};

/// Runs `work` on the selected logs, and warns of what could not be read.
template <class Work> auto over_logs(tools::LogSelection selection, Work work) {
    auto result = [&] {
        const Progress progress(selection);
        return work(selection);
    }();
    print_warnings(result.log.warnings());
    return result;
}

} // namespace wcsap::cli
