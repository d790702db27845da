#include "filters/common/mail_route.h"

#include <algorithm>

namespace wcsap {

MailRoute find_mail_route(Call& call, const std::string& domain) {
    using Kind = MailRoute::Kind;
    if (IpAddress::parse_literal(domain)) return {Kind::exchangers, {domain}};
    const auto& answer = call.lookup({domain, DnsType::mx});
    if (answer.unknown()) return {Kind::unknown};
    if (answer.status == DnsStatus::no_domain) return {Kind::no_domain};
    if (answer.status == DnsStatus::no_data) return {Kind::no_mx, {domain}};
    Strings hosts;
    for (auto& [preference, host] : answer.exchangers())
        if (!host.empty() && std::find(hosts.begin(), hosts.end(), host) == hosts.end())
            hosts.push_back(std::move(host));
    return {hosts.empty() ? Kind::null_mx : Kind::exchangers, hosts};
}

HostAddresses find_addresses(Call& call, const std::string& host) {
    // An address in an MX record breaks the rules, but mail servers deliver to it.
    if (const auto address = IpAddress::parse_any(host)) return {{*address}};
    ask_early_for_addresses(call, host);
    HostAddresses found;
    for (const auto type : {DnsType::a, DnsType::aaaa}) {
        // Some name servers drop AAAA questions; that must not use up the time for a host that we can already reach.
        const auto& answer = call.lookup({host, type}, found.addresses.empty() ? Millis::max() : 1000ms);
        for (const auto& address : answer.addresses()) found.addresses.push_back(address);
        found.incomplete = found.incomplete || answer.unknown();
    }
    return found;
}

void ask_early_for_addresses(Call& call, const std::string& host) {
    if (IpAddress::parse_any(host)) return;
    call.ask_early({host, DnsType::a});
    call.ask_early({host, DnsType::aaaa});
}

void ask_early_for_mail_route(Call& call, const std::string& domain) {
    if (IpAddress::parse_literal(domain)) return;
    call.ask_early({domain, DnsType::mx}, [&call, domain](const DnsAnswer& answer) {
        if (answer.status == DnsStatus::no_data) ask_early_for_addresses(call, domain);
        if (const auto hosts = answer.exchangers(); !hosts.empty() && !hosts.front().host.empty())
            ask_early_for_addresses(call, hosts.front().host);
    });
}

} // namespace wcsap
