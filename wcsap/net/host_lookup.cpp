#include "wcsap/net/host_lookup.h"

#include "wcsap/config/text_file.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/errors.h"
#include "wcsap/net/dns_resolver.h"
#include "wcsap/net/resolv_conf.h"

#include <algorithm>

namespace wcsap {
namespace {

class ForgetfulStore final : public Store {
public:
    Stored get(const std::string& /*key*/) override { return {.available = true}; }
    bool put(const std::vector<StoreEntry>& /*entries*/) override { return true; }
    Stored update(const std::string& key, const Updater& /*updater*/) override { return get(key); }
    bool scan(std::string_view /*prefix*/, const Visitor& /*visitor*/) override { return true; }
    Strings take_warnings() override { return {}; }
};

std::vector<IpAddress> from_hosts_file(const std::string& host) try {
    std::vector<IpAddress> addresses;
    const auto text = read_file("/etc/hosts", 16 * max_config_file_size);
    for (const auto line : split(text, '\n')) {
        const auto words = tokens(without_comment(line));
        const auto address = words.empty() ? std::nullopt : IpAddress::parse(words.front());
        if (address && std::any_of(words.begin(), words.end(), [&](auto word) { return iequals(word, host); }))
            addresses.push_back(*address);
    }
    return addresses;
} catch (const ConfigError&) {
    return {};
}

DnsAnswer addresses_of(Resolver& resolver, const std::string& name, Deadline deadline) {
    if (!fits_dns(name)) return {DnsStatus::no_domain};
    const auto time_left = [&] { return Millis(poll_timeout(deadline)); };
    resolver.ask_early({name, DnsType::aaaa}, {});
    auto v4 = resolver.lookup({name, DnsType::a}, time_left() / 2);
    if (v4.found()) return v4;
    auto v6 = resolver.lookup({name, DnsType::aaaa}, time_left());
    if (v6.found()) return v6;
    if (v4.unknown()) v4 = resolver.lookup({name, DnsType::a}, time_left());
    return v4.absent() ? v6 : v4;
}

/// Ends at a domain that gives no answer, because the same name in the next one would be another server.
DnsAnswer search_for(Resolver& resolver, const std::string& host, const Strings& domains, Deadline deadline) {
    for (const auto& domain : domains)
        if (auto answer = addresses_of(resolver, host + '.' + domain, deadline); !answer.absent()) return answer;
    return {DnsStatus::no_domain};
}

} // namespace

std::vector<IpAddress> look_up_host(const std::string& host, const DnsSettings& dns, Millis patience) {
    if (const auto address = IpAddress::parse_any(host)) return {*address};
    auto addresses = from_hosts_file(host);
    if (!addresses.empty()) return addresses;
    if (host == "localhost") return {*IpAddress::parse("127.0.0.1")}; // RFC 6761 6.3
    ForgetfulStore nothing_cached;
    DnsCache cache(nothing_cached, dns);
    DnsResolver resolver(dns, cache);
    const auto deadline = deadline_in(patience);
    const auto system = ResolvConf::of_system();
    const bool is_short = !contains(host, ".");
    if (is_short && !system.bare_name_first) {
        const auto searched = search_for(resolver, host, system.search, deadline);
        return (searched.found() ? searched : addresses_of(resolver, host, deadline)).addresses();
    }
    // Many resolvers fail for a name without a dot, so that is no reason to stop.
    const auto as_written = addresses_of(resolver, host, deadline);
    if (as_written.found() || (as_written.unknown() && !is_short)) return as_written.addresses();
    return search_for(resolver, host, system.search, deadline).addresses();
}

} // namespace wcsap
