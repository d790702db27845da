#include "wcsap/web/visit.h"

#include "wcsap/core/format.h"
#include "wcsap/web/audit.h"
#include "wcsap/web/config_files.h"
#include "wcsap/web/crypto.h"
#include "wcsap/web/embedded.h"

namespace wcsap::web {
namespace {

constexpr auto content_policy = "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; "
                                "form-action 'self'; frame-ancestors 'none'; base-uri 'none'";

struct MenuItem {
    enum class For { everyone, admin, recipient };
    std::string_view path;
    std::string_view label;
    std::string_view icon;
    For whom = For::admin;
    bool begins_group = false;
};

constexpr auto menu = std::to_array<MenuItem>({
    {"/dashboard", "Dashboard", "chart"},
    {"/mail", "Held mail", "inbox", MenuItem::For::everyone},
    {"/log", "Log", "lines"},
    {"/explain", "Explain", "question"},
    {"/services/wcavs", "Settings", "sliders", MenuItem::For::admin, true},
    {"/files", "Rules and lists", "file"},
    {"/accounts", "Accounts", "people"},
    {"/doctor", "Health", "pulse"},
    {"/audit", "Audit trail", "clock"},
    {"/list", "Allow and block", "shield", MenuItem::For::recipient},
});

View::List menu_for(const Account& account, std::string_view path) {
    View::List items;
    for (const auto& item : menu) {
        if ((item.whom == MenuItem::For::admin && !account.admin) ||
            (item.whom == MenuItem::For::recipient && !account.has_address()))
            continue;
        items.push_back({{"href", item.path},
                         {"label", item.label},
                         {"icon", item.icon},
                         {"gap", item.begins_group},
                         {"current", path.starts_with(item.path)}});
    }
    return items;
}

/// Part of each asset's URL, so that browsers may keep them until an upgrade.
const std::string& assets_version() {
    static const auto version = [] {
        auto hash = stable_hash(WCSAP_VERSION);
        for (const auto& file : embedded_files()) hash = stable_hash(file.text, hash);
        return format("{:016x}", hash);
    }();
    return version;
}

} // namespace

Visit::Visit(Site& shared, const HttpRequest& asked)
    : site(shared), request(asked), service_(shared.runtime.service()), token_(asked.cookie(cookie_name())) {}

bool Visit::is_secure() const { return request.under_tls || settings().web.url.starts_with("https:"); }

Sessions::Limits Visit::limits() const { return {settings().web.session_idle_time, settings().web.session_max_age}; }

void Visit::identify() {
    if (!is_token(token_)) return renew_token(random_token());
    const auto then = site.logins.find(token_, limits());
    if (then && accounts().find(then->name) == then)
        account_ = then;
    else if (then)
        site.logins.close(token_);
}

void Visit::renew_token(std::string token) {
    site.logins.close(token_);
    token_ = std::move(token);
    token_is_new_ = true;
}

void Visit::log_in(const Account& account) {
    renew_token(site.logins.open(account, limits()));
    account_ = account;
}

void Visit::log_out() {
    renew_token(random_token());
    account_.reset();
}

bool Visit::form_is_ours() const { return !request.cross_site && same_secret(field("csrf"), sign("form", token_)); }

HttpReply Visit::page(std::string_view name, const std::string& title, View view, Notice notice) {
    const auto form_token = sign("form", token_);
    const int status = notice.is_error ? 422 : 200;
    if (notice.text.empty()) notice = site.logins.swap_notice(token_, {});
    view.set("csrf", form_token).set("admin", is_admin()).set("title", title);
    View frame{{"title", title},        {"content", View::Exact{render(name, view)}},
               {"csrf", form_token},    {"version", assets_version()},
               {"notice", notice.text}, {"is_error", notice.is_error}};
    if (account_)
        frame.set("who", account_->name).set("admin", is_admin()).set("menu", menu_for(*account_, request.path));
    return {.status = status, .body = render("frame", frame)};
}

HttpReply Visit::redirect(const std::string& target, Notice notice) {
    if (!notice.text.empty()) site.logins.swap_notice(token_, std::move(notice));
    return {.status = 303, .headers = {{"Location", target}}};
}

void Visit::finish(HttpReply& reply) const {
    const bool may_be_kept = reply.status == 200 && request.path.starts_with("/assets/");
    reply.headers.insert(reply.headers.end(), {{"Cache-Control", may_be_kept ? "max-age=86400" : "no-store"},
                                               {"Content-Security-Policy", content_policy},
                                               {"Cross-Origin-Opener-Policy", "same-origin"},
                                               {"Cross-Origin-Resource-Policy", "same-origin"},
                                               {"Referrer-Policy", "no-referrer"},
                                               {"X-Content-Type-Options", "nosniff"}});
    if (is_secure()) reply.headers.emplace_back("Strict-Transport-Security", "max-age=15552000");
    // A form from another site comes without the cookie, and a new one would end the session.
    if (token_is_new_ && (request.method == "GET" || !request.cross_site))
        reply.headers.emplace_back("Set-Cookie", format("{}={}; Path=/; HttpOnly; SameSite=Lax{}", cookie_name(),
                                                        token_, is_secure() ? "; Secure" : ""));
}

void Visit::audit(std::string action, Strings details, std::string who) const {
    if (who.empty()) who = account_ ? account_->name : "-";
    const AuditEntry entry{wall_time(), std::move(who), request.client.text(), std::move(action), std::move(details)};
    if (const auto warning = AuditTrail(settings().general.log_folder).append(entry))
        site.runtime.inform("warning: " + *warning);
}

std::string Visit::shown(std::string_view text) const { return without_folders(service_->engine(), text); }

Strings Visit::shown(const Strings& texts) const {
    Strings result;
    for (const auto& text : texts) result.push_back(shown(text));
    return result;
}

Notice complaint(std::string_view text) {
    std::string sentence(text);
    // The name of a file or a setting keeps its spelling.
    if (!sentence.empty() && sentence.find(' ') < sentence.find_first_of(":.@")) sentence[0] = to_upper(sentence[0]);
    if (!sentence.ends_with('.') && !sentence.ends_with('?')) sentence += '.';
    return {sentence, true};
}

} // namespace wcsap::web
