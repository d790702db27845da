#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/net/system.h"
#include "wcsap/server/privileges.h"
#include "wcsap/web/accounts.h"
#include "wcsap/web/audit.h"
#include "wcsap/web/commands.h"

#include <algorithm>
#include <unistd.h>

namespace wcsap {
namespace {

using web::Accounts;

std::string ask_without_echo(const char* prompt) {
    const char* typed = getpass(prompt); // NOLINT(concurrency-mt-unsafe)
    return typed != nullptr ? typed : "";
}

std::string read_password() {
    if (isatty(STDIN_FILENO) == 1) {
        auto password = ask_without_echo("Password: ");
        if (password != ask_without_echo("Once more: ")) throw BadValue("the two passwords differ");
        return password;
    }
    std::string line;
    for (char c = 0; line.size() <= max_line_length && read(STDIN_FILENO, &c, 1) == 1 && c != '\n';) line += c;
    if (line.ends_with('\r')) line.pop_back();
    if (line.starts_with("\ufeff")) line.erase(0, 3);
    if (line.empty()) throw BadValue("expected a password on the first line of stdin");
    return line;
}

/// Gives the details for the audit trail.
Strings change(const Accounts& accounts, const std::string& verb, const cli::Invocation& invocation) {
    const auto name = web::account_name(invocation.operands[1]);
    if (verb == "add") {
        const web::Account account{name, invocation.has("--admin"), web::hash_new_password(read_password(), name)};
        accounts.add(account);
        return {name, std::string(account.role())};
    }
    if (!accounts.find(name)) throw BadValue(format("there is no account {}", excerpt(name)));
    if (verb == "alias") return {name, accounts.add_alias(name, invocation.operands[2])};
    if (verb == "unalias") return {name, accounts.remove_alias(name, invocation.operands[2])};
    if (verb == "password")
        accounts.set_password(name, web::hash_new_password(read_password(), name));
    else if (verb == "remove")
        accounts.remove(name);
    else
        accounts.set_admin(name, verb == "promote");
    return {name};
}

std::string checked_verb(const cli::Invocation& invocation) {
    const std::vector<std::string_view> verbs{"list",   "add",     "password", "promote", "demote",
                                              "remove", "aliases", "alias",    "unalias"};
    auto verb = invocation.operands.empty() ? "" : invocation.operands.front();
    if (std::find(verbs.begin(), verbs.end(), verb) == verbs.end())
        throw UsageError("expected list, add, password, promote, demote, remove, aliases, alias or unalias" +
                         (verb.empty() ? "" : suggest(verb, verbs)));
    const auto given = invocation.operands.size() - 1;
    if (verb == "list" || verb == "aliases") {
        if (given != 0) throw UsageError(verb + " takes no name");
    } else if (verb == "alias" || verb == "unalias") {
        if (given != 2) throw UsageError(verb + " takes an account's name and one address");
    } else if (given != 1) {
        throw UsageError(verb + " takes one name; a password comes from the terminal or stdin");
    }
    if (invocation.has("--admin") && verb != "add") throw UsageError("--admin goes with add");
    return verb;
}

int run(const cli::Invocation& invocation) {
    const auto verb = checked_verb(invocation);
    LoadContext context;
    const auto settings =
        load_settings(ConfigSource::locate(invocation.config_file, invocation.overrides, context.warnings), context);
    const Accounts accounts(settings.general.data_folder);
    if (verb == "list") {
        for (const auto& account : accounts.all()) cli::print(format("{} {}\n", account.name, account.role()));
        return cli::exit_ok;
    }
    if (verb == "aliases") {
        for (const auto& alias : accounts.aliases()) cli::print(format("{} {}\n", alias.account, alias.address));
        return cli::exit_ok;
    }
    web::AuditEntry entry{.who = web::command_user(), .where = "command", .action = "account." + verb};
    // What root makes must belong to the daemon's user.
    drop_root(settings);
    try {
        entry.details = change(accounts, verb, invocation);
    } catch (const BadValue& fault) {
        throw UsageError(fault.what());
    }
    entry.time = wall_time();
    if (const auto warning = web::AuditTrail(settings.general.log_folder).append(entry))
        cli::print_warnings({*warning});
    return cli::exit_ok;
}

} // namespace

cli::Subcommand user_command() {
    return {.name = "user",
            .summary = "Manage the web manager's accounts. A password comes from the terminal or stdin.",
            .operands = "list | add|password|promote|demote|remove NAME | aliases | alias|unalias NAME ADDRESS",
            .options = {{"--admin", "", "With add: a postmaster's account"}},
            .run = run};
}

} // namespace wcsap
