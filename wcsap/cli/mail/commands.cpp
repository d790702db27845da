#include "wcsap/cli/mail/commands.h"

#include "wcsap/cli/commands.h"
#include "wcsap/cli/mail/saved_mail.h"
#include "wcsap/cli/operator_commands.h"
#include "wcsap/engine/mail/message_tests.h"
#include "wcsap/tools/explain/explain.h"

namespace wcsap::cli {
namespace {

std::shared_ptr<const MessageChain> message_chain_for(const Engine& engine) {
    LoadContext context;
    return load_message_chain(engine.settings(), context);
}

int run_message(const Invocation& invocation) {
    check_request(invocation.request);
    const auto& files = invocation.operands;
    if (files.size() > 1)
        throw UsageError(format("give one message, not {} and {}", excerpt(files[0]), excerpt(files[1])));
    const auto engine = invocation.load_engine_or_stand_in(Engine::Indexes::on_disk);
    // Under Monitor, not even a broken file stops mail.
    LoadContext context{.keeps_going = engine->settings().chain.monitor};
    auto chain = std::make_shared<const MessageChain>(std::vector<MessageChain::Link>{}, engine->settings().chain);
    context.attempt([&] { chain = load_message_chain(engine->settings(), context); });
    const auto service = std::make_shared<const Service>(engine, Service::Stores::open(engine->settings()));
    auto call = judge_saved_mail(MailSetup::of(service, chain), invocation.request, files.empty() ? "-" : files[0],
                                 Logging::on);
    call.warnings.insert(call.warnings.end(), context.errors.begin(), context.errors.end());
    return print_decision(invocation, *engine, call);
}

int run_explain_message(const Invocation& invocation) {
    if (!invocation.has(message_option.name)) return explain_command().run(invocation);
    Envelope::parse(invocation.request); // A usage error comes before any in the settings.
    const auto engine = invocation.load_engine();
    print_warnings(engine->loaded().warnings);
    auto stores = Service::Stores::open(engine->settings());
    const auto live_state = stores.state;
    stores.state = tools::sparing_greylisting(*live_state);
    auto call =
        judge_saved_mail(MailSetup::of(std::make_shared<const Service>(engine, stores), message_chain_for(*engine)),
                         invocation.request, invocation.value(message_option.name), Logging::off);
    call.front_end = "explain";
    return print_explanation(call);
}

int run_whole_replay(const Invocation& invocation) { return replay_logs(invocation, message_chain_for); }

Subcommand run_by(Subcommand subcommand, int (*run)(const Invocation&)) {
    subcommand.run = run;
    return subcommand;
}

} // namespace

std::vector<Subcommand> whole_message_commands() {
    return {run_by(message_command(), run_message), run_by(explain_command(), run_explain_message),
            run_by(replay_command(), run_whole_replay)};
}

} // namespace wcsap::cli
