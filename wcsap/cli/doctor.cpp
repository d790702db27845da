#include "wcsap/cli/operator_commands.h"

#include <algorithm>

namespace wcsap::cli {
namespace {

int run_doctor(const Invocation& invocation) {
    const auto engine = invocation.load_engine(Engine::Indexes::in_memory);
    const Service service(engine, Service::Stores::open(engine->settings()));
    const auto checks = reading("doctor", [&] {
        return tools::examine(service, {invocation.value("--connect"), invocation.value("--ldn")});
    });
    print_result(invocation, checks);
    const auto is_fault = [](const auto& check) { return check.result == tools::Check::Result::fault; };
    return std::any_of(checks.begin(), checks.end(), is_fault) ? exit_no : exit_ok;
}

} // namespace

Subcommand doctor_command() {
    return {.name = "doctor",
            .summary = "Check the resolver, lists, store, log and SapHost, and give a remedy for each fault.",
            .options = {{"--connect", "HOST", "Also connect to this mail server on the callback port"},
                        {"--ldn", "NAME", "The name that the mail server passes as LDN, for SapHost"},
                        json_option},
            .run = run_doctor};
}

} // namespace wcsap::cli
