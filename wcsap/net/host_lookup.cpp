#include "wcsap/net/host_lookup.h"

#include "wcsap/config/text_file.h"
#include "wcsap/core/errors.h"
#include "wcsap/net/dns_resolver.h"
#include "wcsap/store/memory_store.h"

#include <algorithm>

namespace wcsap {
namespace {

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

} // namespace

std::vector<IpAddress> look_up_host(const std::string& host, const DnsSettings& dns, Millis patience) {
    if (const auto address = IpAddress::parse_any(host)) return {*address};
    auto addresses = from_hosts_file(host);
    if (!addresses.empty()) return addresses;
    if (host == "localhost") return {*IpAddress::parse("127.0.0.1")}; // RFC 6761 6.3
    MemoryStore nothing_cached(0, wall_time);
    DnsCache cache(nothing_cached, dns);
    DnsResolver resolver(dns, cache);
    resolver.ask_early({host, DnsType::aaaa}, {});
    addresses = resolver.lookup({host, DnsType::a}, patience / 2).addresses();
    return addresses.empty() ? resolver.lookup({host, DnsType::aaaa}, patience / 2).addresses() : addresses;
}

} // namespace wcsap
