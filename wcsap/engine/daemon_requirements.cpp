#include "wcsap/engine/daemon_requirements.h"

#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/engine/review/review.h"

namespace wcsap {
namespace {

bool reaches_listener(const HostPort& server, const Endpoint& listen) {
    const auto address = IpAddress::parse(server.host);
    if (!address || server.port != listen.port) return false;
    const bool listens_everywhere = listen.address.text() == (address->is_v6() ? "::" : "0.0.0.0");
    return *address == listen.address || (listens_everywhere && address->is_loopback());
}

} // namespace

void require_gateway_settings(const Settings& settings, const Endpoint& listen) {
    const auto& gateway = settings.gateway;
    if (!gateway.forward) throw ConfigError("GatewayListen needs GatewayForward, the mail server behind the gateway");
    if (settings.access.recipient_list.empty())
        throw ConfigError(
            "GatewayListen needs RecipientList, a file with a line such as `@example.org =filt` for each domain");
    if (reaches_listener(*gateway.forward, listen))
        throw ConfigError("GatewayForward is the gateway's own address, so mail would loop");
    if (!gateway.users_file.empty() && gateway.certificate.empty() && !gateway.auth_cram_md5)
        throw ConfigError("GatewayUsers needs GatewayCertificate, because passwords are taken only under TLS");
}

void require_working_gateway(const Engine& engine, const Endpoint& listen) {
    require_gateway_settings(engine.settings(), listen);
    if (!engine.access().takes_any_recipient())
        throw ConfigError(format("{}: RecipientList has no line such as `@example.org =filt`, so the gateway would "
                                 "refuse all mail",
                                 engine.settings().access.recipient_list));
}

void require_web_settings(const WebSettings& settings, const Endpoint& listen) {
    if (!settings.certificate_file.empty()) return;
    if (!settings.key_file.empty()) throw ConfigError("WebTLSKey is set, but WebTLSCertificate is not");
    if (!listen.address.is_loopback() && settings.proxies.empty())
        throw ConfigError(format("WebListen {}: passwords would cross the network in the clear; set "
                                 "WebTLSCertificate, or WebProxy, or listen on loopback",
                                 listen.text()));
}

Strings daemon_errors(const Engine& engine) {
    const auto& settings = engine.settings();
    LoadContext context{.keeps_going = true};
    if (const auto& listen = settings.web.listen) context.attempt([&] { require_web_settings(settings.web, *listen); });
    if (const auto& listen = settings.gateway.listen)
        context.attempt([&] { require_working_gateway(engine, *listen); });
    if (const auto& redis = settings.general.redis; redis && redis->tls)
        for (const auto& path : {redis->tls->authorities, redis->tls->certificate, redis->tls->key})
            if (!path.empty() && !FileStamp::of(path))
                context.errors.push_back(format("Store: cannot read {}: {}", path, error_text(errno)));
    return context.errors;
}

Strings digest_errors(const Settings& settings) {
    const auto& web = settings.web;
    Strings errors;
    const auto need = [&](bool is_there, std::string_view what) {
        if (!is_there) errors.push_back(format("{}: Digest needs {}", settings.place_of("Digest"), what));
    };
    need(web.listen.has_value(), "WebListen, because the web manager serves its links");
    need(!web.url.empty(), "WebURL, the address with which its links begin, such as https://held.example.org");
    need(web.mail_server || settings.gateway.forward, "a server to send through: WebMailServer, or GatewayForward");
    need(!settings.access.recipient_list.empty(), "RecipientList, so that only the site's own addresses get one");
    if (const auto& server = web.mail_server; server && settings.gateway.listen)
        need(!reaches_listener({server->address.text(), server->port}, *settings.gateway.listen),
             "another WebMailServer: this is the gateway's own address, where a digest could itself be held");
    return errors;
}

void require_working_daemon(const Engine& engine) {
    if (auto errors = daemon_errors(engine); !errors.empty()) throw SetupErrors(std::move(errors), remarks_on(engine));
}

} // namespace wcsap
