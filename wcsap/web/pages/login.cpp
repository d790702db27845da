#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/web/crypto.h"
#include "wcsap/web/pages/pages.h"

namespace wcsap::web {
namespace {

std::string name_or_nothing(std::string_view written) {
    try {
        return account_name(written);
    } catch (const BadValue&) {
        return "";
    }
}

/// The account, if the password is its own. An unknown name takes the same steps, limits and time.
std::optional<Account> authenticate(Visit& visit, const std::string& name, const std::string& password) {
    auto& tries = visit.site.password_tries;
    const int most = visit.settings().web.login_attempts;
    const auto client = client_key(visit.request.client);
    const auto pair = format("{} {}", name, client);
    const auto client_count = "client " + client;
    // Strangers who use up an account's tries do not lock its owner out of where they have logged in before.
    const auto account_count = "account " + (visit.site.familiar_clients.knows(pair) ? pair : name);
    if (!tries.take(client_count, most) || !tries.take(account_count, 3 * most))
        throw HttpError(429, "There have been too many wrong passwords. Try again in 15 minutes.");
    auto account = visit.accounts().find(name);
    if (!password_matches(account ? account->password_hash : "", password)) {
        // What is no account's name may be a password in the wrong field.
        visit.audit("login.fail", {account ? name : "-"});
        return std::nullopt;
    }
    tries.give_back(client_count);
    tries.give_back(account_count);
    std::ignore = visit.site.familiar_clients.take(pair, 1);
    return account;
}

HttpReply login_form(Visit& visit, Notice notice) {
    return visit.page("login", "Log in",
                      {{"name", visit.field("name")},
                       {"next", local_url(visit.field("next"), "")},
                       {"can_sign_up", can_sign_up(visit.settings())}},
                      std::move(notice));
}

HttpReply password_form(Visit& visit, Notice notice) {
    return visit.page("password", "Password", {{"name", visit.account().name}}, std::move(notice));
}

} // namespace

HttpReply home(Visit& visit) { return visit.redirect(visit.is_admin() ? "/dashboard" : "/mail"); }

HttpReply login_page(Visit& visit) {
    return visit.is_logged_in() ? visit.redirect(local_url(visit.field("next"), "/")) : login_form(visit, {});
}

HttpReply log_in(Visit& visit) {
    const auto account = authenticate(visit, name_or_nothing(visit.field("name")), visit.field("password"));
    if (!account) return login_form(visit, {"The name or the password is wrong.", true});
    visit.log_in(*account);
    visit.audit("login");
    return visit.redirect(local_url(visit.field("next"), "/"));
}

HttpReply log_out(Visit& visit) {
    visit.audit("logout");
    visit.log_out();
    return visit.redirect("/login");
}

HttpReply password_page(Visit& visit) { return password_form(visit, {}); }

HttpReply change_password(Visit& visit) {
    auto account = authenticate(visit, visit.account().name, visit.field("current"));
    if (!account) return password_form(visit, {"The current password is wrong.", true});
    try {
        if (visit.field("password") != visit.field("again")) throw BadValue("the two new passwords differ");
        account->password_hash = hash_new_password(visit.field("password"), account->name);
    } catch (const BadValue& fault) {
        return password_form(visit, complaint(fault.what()));
    }
    visit.accounts().set_password(account->name, account->password_hash);
    visit.log_in(*account);
    visit.audit("account.password", {account->name});
    return visit.redirect("/password", {"Your password is changed, and your other sessions have ended."});
}

} // namespace wcsap::web
