#include "wcsap/tools/explain/explain.h"

#include "wcsap/cli/commands.h"
#include "wcsap/cli/operator_commands.h"
#include "wcsap/cli/output.h"

namespace wcsap::cli {
namespace {

int run_explain(const Invocation& invocation) {
    const auto& request = invocation.request;
    Envelope::parse(request); // A usage error comes before any in the settings.
    if (invocation.has(message_option.name)) hand_over("explain", invocation.words);
    const auto engine = invocation.load_engine();
    print_warnings(engine->loaded().warnings);
    const auto record = tools::explain(Service(engine, Service::Stores::open(engine->settings())), request);
    return print_explanation(record);
}

} // namespace

int print_explanation(const CallRecord& record) {
    const bool for_a_program = record.request.flag(Parameter::json) || record.request.flag(Parameter::xml);
    print_whole(for_a_program ? render(record) : tools::as_text(tools::trace_of(record), stdout_colour()));
    const auto action = record.judgement().action;
    return action == Action::reject ? exit_reject : action == Action::defer ? exit_defer : exit_ok;
}

Subcommand explain_command() {
    return {.name = "explain",
            .summary = "Decide on a sender now and show every step, without logging or greylisting it.",
            .takes_parameters = true,
            .options = {message_option},
            .run = run_explain};
}

} // namespace wcsap::cli
