#include "wcsap/net/resolv_conf.h"

#include "wcsap/config/text_file.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"

#include <arpa/inet.h>
#include <cstdlib>
#include <span>
#include <unistd.h>

namespace wcsap {
namespace {

const char* const resolv_conf_path = "/etc/resolv.conf";

std::optional<NameServer> parse_nameserver(std::string_view word) {
    // glibc reads IPv4 addresses with inet_aton, which also takes 127.1.
    if (in_addr address{}; inet_aton(std::string(word).c_str(), &address) != 0)
        return NameServer{{IpAddress::from_bytes({reinterpret_cast<const std::uint8_t*>(&address), sizeof address}),
                           NameServer::usual_port}};
    return IpAddress::parse(word.substr(0, word.find('%'))) ? NameServer::parse(word) : std::nullopt;
}

Strings domains_among(std::span<const std::string_view> words) {
    Strings domains;
    for (const auto word : words)
        if (auto domain = canonical_name(word); !domain.empty()) domains.push_back(std::move(domain));
    return domains;
}

void take_resolver_options(ResolvConf& conf, std::span<const std::string_view> options) {
    for (const auto option : options) {
        if (option == "use-vc") conf.tcp_only = true;
        if (option.starts_with("ndots:")) conf.bare_name_first = parse_integer(option.substr(6)) == 0;
    }
}

Strings domain_of_this_machine() {
    std::array<char, max_domain_length + 2> name{};
    gethostname(name.data(), name.size() - 1);
    const std::string_view text(name.data());
    return contains(text, ".") ? Strings{canonical_name(text.substr(text.find('.') + 1))} : Strings{};
}

std::string read_resolv_conf() try {
    return read_file(resolv_conf_path, max_config_file_size);
} catch (const ConfigError&) {
    return "";
}

} // namespace

ResolvConf ResolvConf::parse(std::string_view text) {
    ResolvConf conf;
    int number = 0;
    for (const auto line : split(text, '\n')) {
        ++number;
        const auto words = tokens(line.substr(0, line.find_first_of(";#")), " \t\r");
        if (words.size() < 2) continue;
        const auto values = std::span(words).subspan(1);
        if (words[0] == "search") conf.search = domains_among(values);
        if (words[0] == "domain") conf.search = domains_among(values.first(1));
        if (words[0] == "options") take_resolver_options(conf, values);
        if (words[0] != "nameserver") continue;
        if (const auto server = parse_nameserver(words[1]))
            conf.servers.push_back(*server);
        else
            conf.warnings.push_back(format("{}:{}: {} is not an IP address, so this resolver is not used",
                                           resolv_conf_path, number, excerpt(words[1])));
    }
    if (conf.servers.empty()) conf.servers.push_back(*NameServer::parse("127.0.0.1"));
    return conf;
}

ResolvConf ResolvConf::of_system() {
    auto conf = parse(read_resolv_conf());
    if (const char* options = std::getenv("RES_OPTIONS")) take_resolver_options(conf, tokens(options));
    if (const char* domains = std::getenv("LOCALDOMAIN"))
        conf.search = domains_among(tokens(domains));
    else if (conf.search.empty())
        conf.search = domain_of_this_machine();
    return conf;
}

DnsSettings with_system_servers(DnsSettings settings, Strings& warnings) {
    if (!settings.servers.empty()) return settings;
    auto conf = ResolvConf::of_system();
    settings.servers = std::move(conf.servers);
    settings.tcp_only = conf.tcp_only;
    warnings.insert(warnings.end(), conf.warnings.begin(), conf.warnings.end());
    return settings;
}

} // namespace wcsap
