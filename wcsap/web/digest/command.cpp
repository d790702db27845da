#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/engine/daemon_requirements.h"
#include "wcsap/net/system.h"
#include "wcsap/server/privileges.h"
#include "wcsap/tools/logs/call_summary.h"
#include "wcsap/web/audit.h"
#include "wcsap/web/commands.h"
#include "wcsap/web/digest/choices.h"
#include "wcsap/web/digest/news.h"
#include "wcsap/web/digest/round.h"

#include <algorithm>

namespace wcsap {
namespace {

/// Gives the exit status that this result calls for.
int print_digest_result(const web::DigestResult& result) {
    using Status = web::DigestResult::Status;
    const auto mailbox = printable_utf8(result.mailbox);
    const auto messages = tools::count_of(static_cast<std::int64_t>(result.messages), "message");
    if (result.status == Status::unknown) {
        cli::print_diagnostic(format("{0}: the digest may not have arrived: {1}; it is not repeated unless you run "
                                     "`wcsap digest again` for this address",
                                     mailbox, result.cause));
        return cli::exit_reject;
    }
    if (result.status == Status::deferred || result.status == Status::refused) {
        cli::print_diagnostic(format("{}: not told of {} until the next run: {}", mailbox, messages, result.cause));
        return result.status == Status::deferred ? cli::exit_defer : cli::exit_reject;
    }
    const auto* fate = result.status == Status::sent ? "sent" : result.status == Status::due ? "due" : "turned off";
    cli::print(format("{}: {}, {}\n", mailbox, messages, fate));
    return cli::exit_ok;
}

int mail_digests(const Engine& engine, const web::DigestOrder& order) {
    const auto& settings = engine.settings();
    if (!settings.web.digest && !order.dry_run) {
        if (!order.again_for.empty()) throw ConfigError("digests are off; set Digest True");
        // No fault, because the timer runs at every site.
        cli::print("digests are off; Digest True turns them on\n");
        return cli::exit_ok;
    }
    if (const auto errors = digest_errors(settings); !errors.empty()) throw ConfigError(join(errors, "; "));
    int status = cli::exit_ok;
    bool any = false;
    web::send_digests(engine, order,
                      {.result =
                           [&](const web::DigestResult& result) {
                               any = true;
                               status = std::max(status, print_digest_result(result));
                           },
                       .warn = [](const std::string& text) { cli::print_warnings({text}); }});
    if (!any) cli::print(order.again_for.empty() ? "nothing new is held\n" : "nothing is held for that address\n");
    return status;
}

void choose_digests(const Engine& engine, const std::string& address, bool wanted, const std::string& operator_name) {
    const auto& general = engine.settings().general;
    const web::DigestChoices choices(general.data_folder);
    const web::Owners owners((web::Accounts(general.data_folder)));
    const auto readers = web::DigestReaders(engine, owners).of(address);
    if (std::count(readers.begin(), readers.end(), address) == 0 && !choices.turned_off().contains(address))
        throw BadValue(readers.empty() ? format("{} has no account and is not in RecipientList", excerpt(address))
                                       : format("the digest for {} goes to {}, so name that address", excerpt(address),
                                                join(readers, " and ")));
    choices.set(address, wanted);
    const web::AuditEntry entry{wall_time(), operator_name, "command", wanted ? "digest.on" : "digest.off", {address}};
    if (const auto warning = web::AuditTrail(general.log_folder).append(entry)) cli::print_warnings({*warning});
}

std::string digest_verb(const cli::Invocation& invocation) {
    const std::vector<std::string_view> verbs{"send", "again", "off", "on", "list-off"};
    auto verb = invocation.operands.empty() ? "send" : invocation.operands.front();
    if (std::find(verbs.begin(), verbs.end(), verb) == verbs.end())
        throw UsageError("expected send, again, off, on or list-off" + suggest(verb, verbs));
    const bool takes_address = verb != "send" && verb != "list-off";
    if (takes_address ? invocation.operands.size() != 2 : invocation.operands.size() > 1)
        throw UsageError(verb + (takes_address ? " takes one address" : " takes no address"));
    if (invocation.has("--dry-run") && verb != "send" && verb != "again")
        throw UsageError("--dry-run goes with send or again");
    return verb;
}

std::string digest_address(const std::string& written) try {
    if (Mailbox::parse(written).is_null()) throw BadValue("it is empty");
    return recipient_key(written);
} catch (const BadValue& fault) {
    throw UsageError(format("{} is not a mail address: {}", excerpt(written), fault.what()));
}

int run_digest(const cli::Invocation& invocation) {
    const auto verb = digest_verb(invocation);
    const auto address = invocation.operands.size() == 2 ? digest_address(invocation.operands[1]) : "";
    const auto operator_name = web::command_user();
    LoadContext context;
    // What root makes must belong to the daemon's user.
    drop_root(
        load_settings(ConfigSource::locate(invocation.config_file, invocation.overrides, context.warnings), context));
    const auto engine = invocation.load_engine();
    try {
        if (verb == "send" || verb == "again") return mail_digests(*engine, {invocation.has("--dry-run"), address});
        if (verb != "list-off") choose_digests(*engine, address, verb == "on", operator_name);
    } catch (const BadValue& fault) {
        throw UsageError(fault.what());
    }
    if (verb == "list-off")
        for (const auto& mailbox : web::DigestChoices(engine->settings().general.data_folder).turned_off())
            cli::print(printable_utf8(mailbox) + '\n');
    return cli::exit_ok;
}

} // namespace

cli::Subcommand digest_command() {
    return {.name = "digest",
            .summary = "Mail each recipient what was newly held for them.",
            .operands = "[send] | again ADDRESS | off ADDRESS | on ADDRESS | list-off",
            .options = {{"--dry-run", "", "Send nothing, and say who is due a digest"}},
            .run = run_digest};
}

} // namespace wcsap
