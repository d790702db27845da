#include "wcsap/net/own_name.h"

#include "wcsap/core/format.h"
#include "wcsap/net/smtp_client.h"

namespace wcsap {

std::string own_host_name(const Settings& settings) {
    return settings.daemon.local_name.empty() ? TcpDialer().host_name() : settings.daemon.local_name;
}

std::string gateway_greeting(const std::string& own_name) { return format("220 {} ESMTP wcsap", own_name); }

bool leads_back_to_gateway(const Settings& settings, const SmtpReply& greeting) {
    // A plain GatewayForward may name a second wcsapd on the same host.
    if (settings.gateway.routes.empty() && settings.gateway.proxies.empty()) return false;
    return greeting.positive() && iequals(greeting.lines.front(), gateway_greeting(own_host_name(settings)));
}

} // namespace wcsap
