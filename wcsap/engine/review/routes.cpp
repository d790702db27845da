#include "wcsap/config/routes.h"

#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/engine/review/topics.h"

namespace wcsap::review {
namespace {

/// A list that names a domain's addresses one by one has its postmaster among them.
bool is_in_recipient_list(const Setup& setup, const std::string& domain) try {
    return setup.access().recipient_policy({"postmaster", domain}).has_value();
} catch (const IndexDamaged&) {
    return true;
}

/// And not just a name below one of them, as the site's servers often have.
bool is_own_domain(const Setup& setup, const std::string& name) {
    return is_in_recipient_list(setup, name) && !is_in_recipient_list(setup, "any." + name);
}

} // namespace

void remark_on_routes(const Setup& setup, Strings& remarks) {
    const auto& settings = setup.settings();
    const auto& routes = settings.gateway.routes;
    if (!settings.gateway.listen || routes.empty()) return;
    for (std::size_t i = 0; i < routes.size(); ++i) {
        const auto& domain = routes[i].domain;
        if (const auto& first = routes[i].servers.front().host;
            routes[i].servers.size() > 1 && is_own_domain(setup, first))
            remarks.push_back(format("{}: GatewayRoute {}: {} is read as its first server, but is one of your domains; "
                                     "give each domain a line of its own",
                                     place_of_route(settings, i), domain, first));
        const bool is_tree = domain.starts_with('.');
        if (is_in_recipient_list(setup, is_tree ? "any" + domain : domain)) continue;
        remarks.push_back(format("{}: GatewayRoute {}: RecipientList does not cover the domain, so mail for an address "
                                 "that it does not name is refused as relaying; add the line {}{} =filt",
                                 place_of_route(settings, i), domain, is_tree ? "" : "@", domain));
    }
    if (!settings.gateway.forward)
        remarks.push_back(
            format("{}: GatewayForward is not set, so mail for a domain without a GatewayRoute is deferred",
                   place_of_route(settings, 0)));
}

} // namespace wcsap::review
