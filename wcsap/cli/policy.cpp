#include "wcsap/cli/commands.h"
#include "wcsap/core/format.h"
#include "wcsap/policy/policy_service.h"

#include <unistd.h>

namespace wcsap::cli {
namespace {

int run_policy(const Invocation& invocation) {
    Runtime runtime(invocation.load_engine_or_stand_in(Engine::Indexes::on_disk), print_diagnostic);
    PolicyService(runtime).serve({.input = STDIN_FILENO, .output = STDOUT_FILENO});
    return runtime.service()->engine().is_whole() ? exit_ok : exit_config;
}

void print_fault(const Invocation& /*invocation*/, const Verdict& verdict) {
    print(format("action={}\n\n", verdict.reply()));
}

} // namespace

Subcommand policy_command() {
    return {.name = "policy",
            .summary = "Serve Postfix's policy protocol on stdin and stdout, for spawn(8).",
            .run = run_policy,
            .print_fault = print_fault};
}

} // namespace wcsap::cli
