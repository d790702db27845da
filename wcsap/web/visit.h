#pragma once

#include "wcsap/engine/runtime.h"
#include "wcsap/server/http.h"
#include "wcsap/web/sessions.h"
#include "wcsap/web/view.h"

namespace wcsap::web {

/// What all requests share.
struct Site {
    explicit Site(Runtime& running) : runtime(running) {}

    Runtime& runtime;
    Sessions logins{20};
    Sessions mailed_links{3};
    Throttle password_tries{15min};
    Throttle link_requests{1h};
    /// Where each account has logged in from.
    Throttle familiar_clients{30 * 24h};
    /// Held from reading a file of the configuration until it is written.
    std::mutex editing;
};

/// One request, and who makes it.
class Visit {
public:
    Visit(Site& shared, const HttpRequest& asked);

    Site& site;
    const HttpRequest& request;

    [[nodiscard]] const Service& service() const { return *service_; }
    [[nodiscard]] const Settings& settings() const { return service_->settings(); }
    [[nodiscard]] Accounts accounts() const { return Accounts(settings().general.data_folder); }
    [[nodiscard]] std::string field(const std::string& name) const { return request.field(name); }

    /// Looks the session up. One whose account has changed in any way is over.
    void identify();
    [[nodiscard]] bool is_logged_in() const { return account_.has_value(); }
    [[nodiscard]] bool is_admin() const { return account_ && account_->admin; }
    [[nodiscard]] const Account& account() const { return account_.value(); }
    void log_in(const Account& account);
    void log_out();
    /// Whether the form came from one of our pages in this browser.
    [[nodiscard]] bool form_is_ours() const;

    /// The template inside the site's frame.
    [[nodiscard]] HttpReply page(std::string_view name, const std::string& title, View view, Notice notice = {});
    [[nodiscard]] HttpReply redirect(const std::string& target, Notice notice = {});
    /// Adds the cookie, if it is new, and the headers that every reply has.
    void finish(HttpReply& reply) const;

    /// `who` is for an action before the login.
    void audit(std::string action, Strings details = {}, std::string who = "") const;
    /// A message of the engine or the tools, without the server's folders.
    [[nodiscard]] std::string shown(std::string_view text) const;
    [[nodiscard]] Strings shown(const Strings& texts) const;

private:
    [[nodiscard]] bool is_secure() const;
    [[nodiscard]] std::string_view cookie_name() const { return is_secure() ? "__Host-wcsap" : "wcsap"; }
    [[nodiscard]] Sessions::Limits limits() const;
    void renew_token(std::string token);

    std::shared_ptr<const Service> service_;
    /// The cookie's value. Before the login it stands for no session, and only ties forms to the browser.
    std::string token_;
    bool token_is_new_ = false;
    std::optional<Account> account_;
};

/// A fault's text as a sentence.
Notice complaint(std::string_view text);

} // namespace wcsap::web
