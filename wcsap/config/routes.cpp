#include "wcsap/config/routes.h"

#include "wcsap/core/domain.h"
#include "wcsap/core/mailbox.h"

#include <algorithm>

namespace wcsap {

ServerList servers_for(const GatewaySettings& settings, std::string_view address) {
    const auto domain = canonical_name(Mailbox::parse_loosely(address).domain);
    const DomainRoute* nearest = nullptr;
    for (const auto& route : settings.routes) {
        if (route.domain == domain) return route.servers;
        if (route.domain.starts_with('.') && is_within(domain, std::string_view(route.domain).substr(1)) &&
            (nearest == nullptr || route.domain.size() > nearest->domain.size()))
            nearest = &route;
    }
    if (nearest != nullptr) return nearest->servers;
    if (settings.forward) return {*settings.forward};
    // RFC 5321 4.5.1: `postmaster` without a domain must go somewhere.
    return domain.empty() && !settings.routes.empty() ? settings.routes.front().servers : ServerList{};
}

ServerList all_servers(const GatewaySettings& settings) {
    ServerList servers;
    if (settings.forward) servers.push_back(*settings.forward);
    for (const auto& route : settings.routes)
        for (const auto& server : route.servers)
            if (std::find(servers.begin(), servers.end(), server) == servers.end()) servers.push_back(server);
    return servers;
}

std::string place_of_route(const Settings& settings, std::size_t position) {
    // From the end, because an empty line of the key drops the routes before it.
    auto later = settings.gateway.routes.size() - position;
    for (auto i = settings.given.size(); i-- > 0;)
        if (settings.given[i].first == "GatewayRoute" && --later == 0) return settings.places[i];
    return settings.file;
}

} // namespace wcsap
