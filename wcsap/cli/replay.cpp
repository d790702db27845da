#include "wcsap/cli/commands.h"
#include "wcsap/cli/operator_commands.h"
#include "wcsap/config/setting_names.h"
#include "wcsap/config/table.h"
#include "wcsap/engine/review/review.h"

#include <unistd.h>

namespace wcsap::cli {
namespace {

constexpr int exit_changed = 1;
constexpr int exit_undetermined = 2;

/// Otherwise "0 changed" would pass for a trial of the setting that was meant.
void require_known_keys(const Strings& overrides) {
    for (const std::string_view assignment : overrides)
        if (const auto key = trim(assignment.substr(0, assignment.find('=')));
            find_setting(key) == nullptr && !is_obsolete_setting(key))
            throw UsageError(format("--set: unknown setting {}{}", excerpt(key), suggest_setting(key)));
}

int run_replay(const Invocation& invocation) {
    // Only wcsapd has the tests of a message. A site that lacks it has logged none.
    if (access(daemon_program().c_str(), X_OK) == 0) hand_over("replay", invocation.words);
    return replay_logs(invocation, nullptr);
}

} // namespace

int replay_logs(const Invocation& invocation, std::shared_ptr<const MessageChain> (*load)(const Engine&)) {
    const auto examples = number_option(invocation, "--examples", 5, 100'000);
    require_known_keys(invocation.overrides);
    const auto engine = invocation.load_engine(Engine::Indexes::in_memory);
    print_warnings(remarks_on(*engine));
    const auto message_chain = load != nullptr ? load(*engine) : nullptr;
    const auto result =
        over_logs(select_logs(invocation, engine->settings(), invocation.operands),
                  [&](const auto& logs) { return tools::replay(*engine, logs, examples, message_chain.get()); });
    print_result(invocation, result);
    if (!invocation.has("--check")) return exit_ok;
    if (result.changed > 0) return exit_changed;
    const bool sure = result.calls > 0 && result.undetermined == 0 && result.log.warnings().empty() &&
                      !engine->settings().has_misspelt_key;
    return sure ? exit_ok : exit_undetermined;
}

Subcommand replay_command() {
    return {
        .name = "replay",
        .summary = "Run logged calls again, offline, and list the verdicts that the settings would change.",
        .operands = "[LOG...]",
        .options = {since_option,
                    until_option,
                    {"--examples", "N", "List N calls for each cause; 5 unless given"},
                    {"--check", "", "Exit with 1 if a verdict changes, else with 2 unless every call was determined"},
                    json_option},
        .run = run_replay};
}

} // namespace wcsap::cli
