#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/tools/logs/call_summary.h"
#include "wcsap/web/audit.h"
#include "wcsap/web/pages/pages.h"

#include <map>

namespace wcsap::web {
namespace {

constexpr std::size_t most_rows = 200;

HttpReply accounts_form(Visit& visit, Notice notice) {
    const auto sought = lowercase(trim(visit.field("q")));
    View::List rows;
    std::int64_t matches = 0;
    std::map<std::string, Strings> aliases;
    for (const auto& alias : visit.accounts().aliases()) aliases[alias.account].push_back(alias.address);
    for (const auto& account : visit.accounts().all()) {
        const auto& addresses = aliases[account.name];
        if (!contains(account.name, sought) && !contains(join(addresses, "\n"), sought)) continue;
        ++matches;
        if (rows.size() < most_rows)
            rows.push_back({{"name", account.name},
                            {"is_admin", account.admin},
                            {"aliases", addresses},
                            {"alias_list", join(addresses, ", ")},
                            {"is_self", account.name == visit.account().name},
                            {"list", account.has_address() ? url("/list", {{"for", account.name}}) : ""}});
    }
    return visit.page("accounts", "Accounts",
                      {{"q", sought},
                       {"count", tools::count_of(matches, "account")},
                       {"is_cut", static_cast<std::size_t>(matches) > most_rows},
                       {"typed", visit.field("do") == "add" ? visit.field("name") : ""},
                       {"can_sign_up", can_sign_up(visit.settings())},
                       {"rows", std::move(rows)}},
                      std::move(notice));
}

std::string carry_out(Visit& visit, const std::string& action, const std::string& name) {
    const auto accounts = visit.accounts();
    if (action == "add") {
        const Account account{name, visit.field("role") == "admin", hash_new_password(visit.field("password"), name)};
        accounts.add(account);
        visit.audit("account.add", {name, std::string(account.role())});
        return format("{} has an account now.", name);
    }
    if (action == "alias" || action == "unalias") {
        const auto written = visit.field("alias");
        const auto address =
            action == "alias" ? accounts.add_alias(name, written) : accounts.remove_alias(name, written);
        visit.audit("account." + action, {name, address});
        return format("{} {} the mail of {}.", name, action == "alias" ? "now sees" : "no longer sees", address);
    }
    // So that no postmaster leaves the site without one, and none changes a password without the old.
    if (name == visit.account().name) throw BadValue("your own account cannot be changed here");
    if (action == "password")
        accounts.set_password(name, hash_new_password(visit.field("password"), name));
    else if (action == "remove")
        accounts.remove(name);
    else if (action == "promote" || action == "demote")
        accounts.set_admin(name, action == "promote");
    else
        throw BadValue("there is no such action");
    visit.audit("account." + action, {name});
    return format("The account {} is {}, and its sessions have ended.", name,
                  action == "remove" ? "removed" : "changed");
}

} // namespace

HttpReply accounts_page(Visit& visit) { return accounts_form(visit, {}); }

HttpReply change_account(Visit& visit) {
    try {
        return visit.redirect("/accounts", {carry_out(visit, visit.field("do"), account_name(visit.field("name")))});
    } catch (const BadValue& fault) {
        return accounts_form(visit, complaint(fault.what()));
    }
}

HttpReply audit_page(Visit& visit) {
    const auto sought = std::string(trim(visit.field("q")));
    View::List rows;
    for (const auto& entry : AuditTrail(visit.settings().general.log_folder).recent(sought, most_rows))
        rows.push_back({{"time", tools::short_time(entry.time)},
                        {"who", entry.who},
                        {"where", entry.where},
                        {"action", entry.action},
                        {"failed", entry.action.ends_with(".fail")},
                        {"details", entry.details}});
    return visit.page("audit", "Audit trail",
                      {{"q", sought}, {"any", !rows.empty()}, {"is_cut", rows.size() == most_rows}, {"rows", rows}});
}

} // namespace wcsap::web
