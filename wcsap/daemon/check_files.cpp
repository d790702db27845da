#include "wcsap/core/format.h"
#include "wcsap/daemon/serve.h"
#include "wcsap/engine/mail/message_tests.h"
#include "wcsap/engine/review/review.h"
#include "wcsap/gateway/gateway_files.h"

namespace wcsap {
namespace {

int check_files(const cli::Invocation& invocation) {
    LoadContext context;
    const auto source = ConfigSource::locate(invocation.config_file, invocation.overrides, context.warnings);
    const auto all = load_settings(source, context);
    const auto& settings = all.gateway;
    context.errors = gateway::GatewayFiles().refresh(settings);
    context.keeps_going = true;
    context.attempt([&] { load_message_chain(all, context); });
    if (!context.errors.empty()) throw SetupErrors(context.errors, {});
    for (const auto& path : {settings.certificate, settings.key, settings.users_file, settings.content_rules})
        if (!path.empty()) cli::print(format("ok: {}\n", printable_utf8(path)));
    cli::print(enforcement_of(all) + '\n');
    return cli::exit_ok;
}

} // namespace

cli::Subcommand check_files_command() {
    return {.name = "check-files",
            .summary = "Validate the gateway's certificate, users and content rules. wcsap check-config runs this.",
            .run = check_files};
}

} // namespace wcsap
