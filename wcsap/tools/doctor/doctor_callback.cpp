#include "filters/common/fields.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/format.h"
#include "wcsap/net/smtp_client.h"
#include "wcsap/tools/doctor/doctor_checks.h"

#include <algorithm>

namespace wcsap::tools {
namespace {

using Result = Check::Result;

constexpr std::size_t most_addresses = 4;

struct Addresses {
    std::vector<IpAddress> found;
    bool unknown = false;
};

Addresses addresses_of(const std::string& name, Resolver& resolver, Millis patience) {
    Addresses addresses;
    for (const auto type : {DnsType::a, DnsType::aaaa}) {
        const auto answer = resolver.lookup({name, type}, patience);
        addresses.unknown = addresses.unknown || answer.unknown();
        for (const auto& address : answer.addresses())
            if (addresses.found.size() < most_addresses) addresses.found.push_back(address);
    }
    return addresses;
}

Check judge_own_name(const std::string& name, Resolver& resolver, Millis patience) {
    const auto check = [&](Result result, std::string finding, std::string remedy) {
        return Check{result, "saphost", name, std::move(finding), std::move(remedy)};
    };
    if (!parse_domain(name) || !contains(name, "."))
        return check(Result::fault, "it is not a full host name, so many servers refuse our callbacks",
                     "Set SapHost to this server's public name, or pass that as LDN.");
    const auto addresses = addresses_of(name, resolver, patience);
    if (addresses.found.empty())
        return check(Result::fault, addresses.unknown ? "its address cannot be looked up" : "it has no address",
                     "Publish an A or AAAA record for it, or set SapHost to a name that has one.");
    Strings confirmed;
    for (const auto& address : addresses.found) {
        const auto pointers = resolver.lookup({address.pointer_name(), DnsType::ptr}, patience);
        if (std::find(pointers.records.begin(), pointers.records.end(), name) == pointers.records.end())
            return check(Result::warning,
                         format("its address {} {}", address.text(),
                                pointers.found()    ? "resolves back to " + join(pointers.records, ", ")
                                : pointers.absent() ? "has no reverse name"
                                                    : "has a reverse name that cannot be looked up"),
                         format("Have the address's provider point its PTR record at {}, or set SapHost to the "
                                "reverse name.",
                                name));
        confirmed.push_back(address.text());
    }
    const bool here = std::any_of(addresses.found.begin(), addresses.found.end(),
                                  [](const auto& address) { return TcpDialer().is_own_address(address); });
    return check(Result::ok,
                 format("resolves to {} and back{}", join(confirmed, ", "),
                        here ? "" : "; that is not this machine's own address, which is right only behind NAT"),
                 "");
}

Check try_connection(const Endpoint& endpoint, Millis patience) {
    const auto dialed = TcpDialer().dial(endpoint, patience);
    if (!dialed.link)
        return {Result::fault, "outbound", endpoint.text(), format("cannot connect ({})", name_of(dialed.status)),
                format("If that server is up, have your firewall and your provider open outbound port {}. Otherwise "
                       "set EnableCBVCheck False.",
                       endpoint.port)};
    const auto greeting = dialed.link->exchange("", patience);
    if (greeting.code() != 0) dialed.link->exchange("QUIT", 500ms);
    const auto said = printable(greeting.summary(), 200);
    if (!greeting.positive())
        return {Result::warning, "outbound", endpoint.text(), "connected, but got no welcome: " + said,
                "Try another server. If all do this, our address is listed or a proxy is in the way."};
    return {Result::ok, "outbound", endpoint.text(),
            format("connected: {}{}", said,
                   endpoint.address.is_public() ? "" : "; a private address says little of the way to the Internet")};
}

} // namespace

void check_own_name(Checks& checks, const Settings& settings, const std::string& local_name, Resolver& resolver) {
    const auto& configured = settings.daemon.local_name;
    const auto local = !local_name.empty() ? local_name : !configured.empty() ? configured : TcpDialer().host_name();
    const auto name = canonical_name(ireplace(settings.probe.own_name, "[serverdomain]", local));
    if (contains(name, "["))
        checks.push_back({Result::skipped, "saphost", name, "it is not a fixed host name"});
    else
        checks.push_back(judge_own_name(name, resolver, settings.chain.total_wait));
}

void check_outbound(Checks& checks, const Settings& settings, const std::string& host, Resolver& resolver,
                    Store& state) {
    if (host.empty()) {
        const auto failed = state.get("outbound:failed");
        const auto domains = Fields(failed.value).size();
        if (domains > 0 && domains >= static_cast<std::size_t>(settings.cbv.blocked_after))
            checks.push_back(
                {Result::warning, "outbound", "",
                 format("the last callbacks, to {} domains, all failed to connect", domains),
                 format("Name a mail server to connect to, to see if port {} is blocked.", settings.probe.port)});
        else
            checks.push_back({Result::skipped, "outbound", "", "name a mail server to connect to (--connect HOST)"});
        return;
    }
    const auto literal = IpAddress::parse_any(host);
    const auto addresses =
        literal ? std::vector{*literal} : addresses_of(*parse_domain(host), resolver, settings.chain.total_wait).found;
    Check check{Result::fault, "outbound", host, "no address was found for it",
                "Name a mail server's host or address."};
    for (const auto& address : addresses) {
        auto tried = try_connection({address, settings.probe.port}, settings.probe.socket_wait);
        if (address == addresses.front() || tried.result < check.result) check = std::move(tried);
        if (check.result == Result::ok) break;
    }
    checks.push_back(std::move(check));
}

} // namespace wcsap::tools
