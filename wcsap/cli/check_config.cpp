#include "wcsap/cli/commands.h"
#include "wcsap/core/format.h"
#include "wcsap/engine/daemon_requirements.h"
#include "wcsap/engine/review/review.h"

namespace wcsap::cli {
namespace {

int run_check_config(const Invocation& invocation) {
    const auto engine = invocation.load_engine();
    auto remarks = remarks_on(*engine);
    auto errors = daemon_errors(*engine);
    if (engine->settings().web.digest)
        for (auto& error : digest_errors(engine->settings())) {
            std::erase(remarks, error); // For the daemon it is only that.
            errors.push_back(std::move(error));
        }
    if (!errors.empty()) throw SetupErrors(std::move(errors), remarks);
    print_warnings(remarks);
    Strings tests;
    for (const auto& link : engine->chain().links()) tests.push_back(link.name);
    for (const auto& source : engine->loaded().sources)
        if (source.stamp) print(format("ok: {}\n", printable_utf8(source.path)));
    print(format("tests: {}\n", tests.empty() ? "none" : join(tests, " ")));
    const auto& gateway = engine->settings().gateway;
    if (gateway.certificate.empty() && gateway.users_file.empty() && gateway.content_rules.empty()) {
        print(enforcement_of(engine->settings()) + '\n');
        return exit_ok;
    }
    // It has the last word then.
    Strings words{"--config", engine->source().file};
    for (const auto& assignment : invocation.overrides) words.insert(words.end(), {"--set", assignment});
    hand_over("check-files", std::move(words));
}

} // namespace

Subcommand check_config_command() {
    return {.name = "check-config",
            .summary = "Check the settings, rules and lists for errors and for likely slips.",
            .run = run_check_config};
}

} // namespace wcsap::cli
