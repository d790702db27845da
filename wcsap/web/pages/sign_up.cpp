#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/web/letters.h"
#include "wcsap/web/pages/pages.h"

namespace wcsap::web {
namespace {

constexpr Sessions::Limits link_limits{1h, 1h};
// Each in an hour.
constexpr int links_for_client = 10;
constexpr int links_for_address = 3;
constexpr int links_in_all = 200;

void require_sign_up(const Visit& visit) {
    if (!can_sign_up(visit.settings())) throw HttpError(404, "Accounts are made by the postmaster here.");
}

/// The account that a link for this address would make or change; it has no hash if it is new. A postmaster's
/// account must not be as easy to take as a mailbox, so it gets no link.
std::optional<Account> linkable_account(const Visit& visit, const std::string& address) {
    const auto policy = visit.service().engine().access().recipient_policy(Mailbox::parse(address));
    const auto account = visit.accounts().find(address).value_or(Account{address});
    if (!policy || policy->effect == AccessEntry::Effect::nak || account.admin) return std::nullopt;
    return account;
}

void send_link(Visit& visit, const Account& account) {
    const auto& settings = visit.settings();
    const auto token = visit.site.mailed_links.open(account, link_limits);
    const auto link = settings.web.url + url("/confirm", {{"token", token}});
    const auto reply = send_letter(
        settings, link_letter(own_address(settings, account.name), account.name, link, !account.password_hash.empty()));
    if (reply.positive()) return visit.audit("signup.mail", {account.name});
    visit.site.mailed_links.close(token);
    visit.site.runtime.warn(format("web: cannot mail a link to {}: {}", account.name, reply.summary()));
    // A refusal is not passed on, since it would tell which mailboxes exist.
    if (!reply.permanent()) throw HttpError(503, "The link cannot be mailed just now. Try again later.");
}

/// A link works once: using it changes the hash that it was made for.
Account linked_account(Visit& visit) {
    require_sign_up(visit);
    const auto account = visit.site.mailed_links.find(visit.field("token"), link_limits);
    if (!account || linkable_account(visit, account->name) != account)
        throw HttpError(404, "This link has expired or has been used. Ask for a new one from the login page.");
    return *account;
}

HttpReply confirm_form(Visit& visit, const Account& account, Notice notice) {
    return visit.page("confirm", "Choose a password", {{"name", account.name}, {"token", visit.field("token")}},
                      std::move(notice));
}

} // namespace

bool can_sign_up(const Settings& settings) {
    return settings.web.sign_up && !settings.web.url.empty() && can_send_mail(settings);
}

HttpReply sign_up_page(Visit& visit) {
    require_sign_up(visit);
    return visit.page("signup", "Get a link by mail", {});
}

HttpReply mail_link(Visit& visit) {
    require_sign_up(visit);
    std::string address;
    try {
        if (!contains(visit.field("address"), "@")) throw BadValue("expected a mail address");
        address = account_name(visit.field("address"));
    } catch (const BadValue& fault) {
        return visit.page("signup", "Get a link by mail", {{"address", visit.field("address")}},
                          complaint(fault.what()));
    }
    auto& requests = visit.site.link_requests;
    if (!requests.take("client " + client_key(visit.request.client), links_for_client) ||
        !requests.take("address " + address, links_for_address) || !requests.take("all", links_in_all))
        throw HttpError(429, "Too many links have been asked for. Try again in an hour.");
    if (const auto account = linkable_account(visit, address)) send_link(visit, *account);
    return visit.page("signup", "Check your mail", {{"address", address}, {"sent", true}});
}

HttpReply confirm_page(Visit& visit) { return confirm_form(visit, linked_account(visit), {}); }

HttpReply confirm(Visit& visit) {
    auto account = linked_account(visit);
    const bool is_new = account.password_hash.empty();
    try {
        if (visit.field("password") != visit.field("again")) throw BadValue("the two passwords differ");
        account.password_hash = hash_new_password(visit.field("password"), account.name);
    } catch (const BadValue& fault) {
        return confirm_form(visit, account, complaint(fault.what()));
    }
    linked_account(visit); // Waiting for the hash took time.
    visit.site.mailed_links.close(visit.field("token"));
    if (is_new)
        visit.accounts().add(account);
    else
        visit.accounts().set_password(account.name, account.password_hash);
    visit.log_in(account);
    visit.audit(is_new ? "signup.confirm" : "account.password", {account.name});
    return visit.redirect("/mail", {is_new ? "Welcome. Your account is ready." : "Your password is changed."});
}

} // namespace wcsap::web
