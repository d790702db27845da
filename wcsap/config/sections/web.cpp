#include "wcsap/config/table.h"
#include "wcsap/core/mailbox.h"

#include <algorithm>
#include <array>

namespace wcsap {
namespace {

using namespace kinds;

struct Origin : Kind {
    static constexpr std::string_view label = "URL";
    static std::string parse(Written value) {
        auto url = lowercase(value.text);
        if (url.ends_with('/')) url.pop_back();
        const auto host = url.starts_with("https://") ? url.substr(8) : url.starts_with("http://") ? url.substr(7) : "";
        const auto fits = [](char c) { return is_alphanumeric(c) || contains(".-:[]", {&c, 1}); };
        if (!value.text.empty() && (host.empty() || !std::all_of(host.begin(), host.end(), fits)))
            throw BadValue("expected a scheme and a host without a path, such as https://mail.example.org:8443");
        return url;
    }
};

struct Address : Kind {
    static constexpr std::string_view label = "mail address";
    static std::string parse(Written value) { return Mailbox::parse(value.text).wire(); }
};

struct SessionTime : Lifetime {
    static Millis parse(Written value) { return parse_duration(value.text, 1s, 1s, 365 * 24h); }
};

template <class Value, auto Member> constexpr auto web = setting<Value, &Settings::web, Member>;

constexpr std::array web_rows{
    web<Optional<Server<0>>, &WebSettings::listen>(
        "WebListen", "",
        "Where wcsapd serves the web manager. Any address but loopback needs WebTLSCertificate or WebProxy."),
    web<Origin, &WebSettings::url>("WebURL", "",
                                   "The site's address as browsers see it. Mailed links begin with it, and with "
                                   "https the cookie is sent under TLS only."),
    web<Path, &WebSettings::certificate_file>(
        "WebTLSCertificate", "", "A PEM certificate chain. With it, the site speaks HTTPS only. Read at the start."),
    web<Path, &WebSettings::key_file>("WebTLSKey", "", "Its PEM key. Unset: the key is in the certificate's file."),
    web<Words<Range>, &WebSettings::proxies>("WebProxy", "",
                                             "Reverse proxies whose X-Forwarded-For is believed. Without TLS of its "
                                             "own, the site answers only these and loopback."),
    web<Number<1, 10'000>, &WebSettings::max_connections>(
        "WebMaxConnections", "200", "Further connections are closed. One client may have a quarter of them."),
    web<SessionTime, &WebSettings::session_idle_time>("WebSessionIdleTime", "1h",
                                                      "A session ends when it is not used for this long."),
    web<SessionTime, &WebSettings::session_max_age>("WebSessionMaxAge", "12h",
                                                    "A session ends this long after its login."),
    web<Number<1, 1000>, &WebSettings::login_attempts>(
        "WebLoginAttempts", "10",
        "Wrong passwords from one client in 15 minutes. An account takes three times as many from all clients."),
    web<Boolean, &WebSettings::sign_up>(
        "WebSignUp", "True",
        "Recipients that RecipientList names may get an account, or a new password, by a mailed link. Needs WebURL."),
    web<Boolean, &WebSettings::digest>(
        "Digest", "False",
        "\"wcsap digest\", which a timer runs, mails each recipient what was newly held for them. Needs WebURL."),
    web<Optional<Server<25>>, &WebSettings::mail_server>(
        "WebMailServer", "",
        "The server that takes digests, sign-up links and abuse reports. Unset: GatewayRoute or GatewayForward."),
    web<Address, &WebSettings::mail_from>("WebMailFrom", "",
                                          "Their sender. Unset: postmaster@ the recipient's domain."),
    web<Number<1, 100'000>, &WebSettings::preview_calls>(
        "WebPreviewCalls", "1000", "How many recent calls are replayed to preview a change before it is saved."),
};

} // namespace

SettingGroup web_settings() { return {"Web manager", web_rows}; }

} // namespace wcsap
