#include "wcsap/cli/operator_commands.h"

namespace wcsap::cli {
namespace {

constexpr int exit_changed = 1;
constexpr int exit_undetermined = 2;

int run_replay(const Invocation& invocation) {
    const auto examples = number_option(invocation, "--examples", 5, 100'000);
    const auto engine = invocation.load_engine(Engine::Indexes::in_memory);
    print_warnings(engine->loaded().warnings);
    const auto result = over_logs(select_logs(invocation, engine->settings(), invocation.operands),
                                  [&](const auto& logs) { return tools::replay(*engine, logs, examples); });
    print_result(invocation, result);
    if (!invocation.has("--check")) return exit_ok;
    if (result.changed > 0) return exit_changed;
    const bool sure = result.calls > 0 && result.undetermined == 0 && result.log.warnings().empty();
    return sure ? exit_ok : exit_undetermined;
}

} // namespace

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
