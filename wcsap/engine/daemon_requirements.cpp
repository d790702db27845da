#include "wcsap/engine/daemon_requirements.h"

#include "wcsap/config/routes.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/engine/review/review.h"
#include "wcsap/net/socket.h"

#include <algorithm>
#include <map>

namespace wcsap {
namespace {

bool reaches_listener(const HostPort& server, const Endpoint& listen) {
    const auto address = IpAddress::parse(server.host == "localhost" ? "127.0.0.1" : server.host);
    if (!address || server.port != listen.port) return false;
    if (*address == listen.address) return true;
    if (listen.address.text() != (address->is_v6() ? "::" : "0.0.0.0")) return false;
    const auto own = interface_addresses();
    return address->is_loopback() || std::find(own.begin(), own.end(), *address) != own.end();
}

/// Release and digests go by the routes too, so these hold without a gateway.
void add_route_errors(const Settings& settings, Strings& errors) {
    const auto& gateway = settings.gateway;
    std::map<std::string, std::size_t> first_positions;
    for (std::size_t i = 0; i < gateway.routes.size(); ++i) {
        const auto& route = gateway.routes[i];
        const auto fail = [&](const std::string& why) {
            errors.push_back(format("{}: GatewayRoute {}: {}", place_of_route(settings, i), route.domain, why));
        };
        if (const auto [first, is_new] = first_positions.emplace(route.domain, i); !is_new)
            fail(format("the domain has a route already, at {}; put all its servers on one line",
                        place_of_route(settings, first->second)));
        for (const auto& server : route.servers)
            if (gateway.listen && reaches_listener(server, *gateway.listen))
                fail(server.text() + " is the gateway's own address, so mail would loop");
    }
}

} // namespace

void require_gateway_settings(const Settings& settings, const Endpoint& listen) {
    const auto& gateway = settings.gateway;
    if (all_servers(gateway).empty())
        throw ConfigError("GatewayListen needs GatewayForward, the mail server behind the gateway");
    if (settings.access.recipient_list.empty())
        throw ConfigError(
            "GatewayListen needs RecipientList, a file with a line such as `@example.org =filt` for each domain");
    if (gateway.forward && reaches_listener(*gateway.forward, listen))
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
    add_route_errors(settings, context.errors);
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
    need(web.mail_server || !all_servers(settings.gateway).empty(),
         "a server to send through: WebMailServer, or GatewayForward");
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
