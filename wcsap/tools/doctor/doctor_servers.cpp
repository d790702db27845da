#include "wcsap/config/routes.h"
#include "wcsap/core/format.h"
#include "wcsap/net/host_connection.h"
#include "wcsap/net/host_lookup.h"
#include "wcsap/net/own_name.h"
#include "wcsap/net/smtp_client.h"
#include "wcsap/tools/doctor/doctor_checks.h"

#include <algorithm>
#include <map>

namespace wcsap::tools {
namespace {

constexpr Millis greeting_wait = 10s;

Check check_server_name(const Settings& settings, const HostPort& server) {
    const auto addresses = look_up_host(server.host, settings.dns, 4 * settings.dns.timeout);
    if (!addresses.empty())
        return {Check::Result::ok, "forward", server.text(), "its address is " + addresses.front().text()};
    return {Check::Result::fault, "forward", server.text(),
            "no address is found for this name, so the gateway defers all mail",
            "Give GatewayForward a full name or an address, or add the name to /etc/hosts or its domain "
            "to the search line of /etc/resolv.conf."};
}

/// Empty if the server greets.
std::string fault_of_server(const Settings& settings, const HostPort& server) {
    const auto patience = std::min(greeting_wait, settings.gateway.forward_wait);
    if (!IpAddress::parse_any(server.host) && check_server_name(settings, server).result != Check::Result::ok)
        return "has no address";
    auto connected = connect_host(server, settings.dns, patience);
    if (!connected.socket) return format("cannot be reached ({})", name_of(connected.status));
    SmtpClient client(std::move(connected.socket));
    const auto greeting = client.exchange("", patience);
    client.hang_up({"QUIT"});
    if (leads_back_to_gateway(settings, greeting)) return "leads back to this gateway";
    return greeting.positive() ? "" : format("does not greet ({})", printable(greeting.summary(), 200));
}

} // namespace

void check_mail_servers(Checks& checks, const Settings& settings) {
    const auto& gateway = settings.gateway;
    if (gateway.routes.empty()) {
        if (gateway.forward && !IpAddress::parse_any(gateway.forward->host))
            checks.push_back(check_server_name(settings, *gateway.forward));
        return;
    }
    // With routes a server can be down and mail still flow, so that nobody would notice.
    std::map<HostPort, std::string> faults;
    for (const auto& server : all_servers(gateway)) faults[server] = fault_of_server(settings, server);
    auto routes = gateway.routes;
    if (gateway.forward) routes.push_back({"other domains", {*gateway.forward}});
    for (const auto& [domain, servers] : routes) {
        const bool has_one_up =
            std::any_of(servers.begin(), servers.end(), [&](const auto& server) { return faults[server].empty(); });
        for (const auto& server : servers) {
            if (const auto& fault = faults[server]; fault.empty())
                checks.push_back({Check::Result::ok, "route", domain, server.text() + " answers"});
            else
                checks.push_back({has_one_up ? Check::Result::warning : Check::Result::fault, "route", domain,
                                  format("{} {}, so {}", server.text(), fault,
                                         has_one_up ? "another server takes its mail" : "its mail is deferred"),
                                  "Start the server, or correct its name and port in GatewayRoute or GatewayForward."});
        }
    }
}

} // namespace wcsap::tools
