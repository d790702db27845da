#include "wcsap/cli/commands.h"
#include "wcsap/core/format.h"
#include "wcsap/engine/daemon_requirements.h"

namespace wcsap::cli {
namespace {

int run_check_config(const Invocation& invocation) {
    const auto engine = invocation.load_engine();
    require_working_daemon(*engine);
    print_warnings(engine->loaded().warnings);
    print_warnings(engine->review());
    Strings tests;
    for (const auto& link : engine->chain().links()) tests.push_back(link.name);
    for (const auto& source : engine->loaded().sources)
        if (source.stamp) print(format("ok: {}\n", printable_utf8(source.path)));
    print(format("tests: {}\n", tests.empty() ? "none" : join(tests, " ")));
    const auto& gateway = engine->settings().gateway;
    if (gateway.certificate.empty() && gateway.users_file.empty() && gateway.content_rules.empty()) return exit_ok;
    Strings words{"--config", engine->source().file};
    for (const auto& assignment : invocation.overrides) words.insert(words.end(), {"--set", assignment});
    hand_over("check-files", std::move(words));
}

} // namespace

Subcommand check_config_command() {
    return {.name = "check-config",
            .summary = "Validate the settings, rules and lists.",
            .run = run_check_config,
            .print_fault = print_fault_reply};
}

} // namespace wcsap::cli
