#include "wcsap/config/sections/store.h"

#include "wcsap/config/kinds.h"
#include "wcsap/config/text_file.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/format.h"

#include <charconv>

namespace wcsap {
namespace {

/// RFC 3986 2.1.
std::string percent_decoded(std::string_view text) {
    std::string decoded;
    while (!text.empty()) {
        auto byte = static_cast<unsigned char>(text.front());
        const bool escaped = byte == '%';
        if (escaped && (text.size() < 3 || std::from_chars(&text[1], text.data() + 3, byte, 16).ptr != text.data() + 3))
            throw BadValue("a % in the password must be written %25");
        decoded += static_cast<char>(byte);
        text.remove_prefix(escaped ? 3 : 1);
    }
    return decoded;
}

/// Takes what stands before the separator, and the separator.
std::string_view take_until(std::string_view& text, char separator) {
    const auto part = text.substr(0, text.find(separator));
    text.remove_prefix(std::min(text.size(), part.size() + 1));
    return part;
}

RedisServer parse_redis_server(std::string_view text, std::uint16_t port) {
    if (const auto colon = text.rfind(':'); colon != std::string_view::npos && !text.ends_with(']')) {
        port = static_cast<std::uint16_t>(kinds::parse_number(text.substr(colon + 1), 1, 65535));
        text = text.substr(0, colon);
    }
    if (!IpAddress::parse_any(text) && !parse_domain(text)) throw BadValue("the host is neither an address nor a name");
    return {canonical_name(text), port};
}

void apply_redis_option(RedisAddress& address, std::string_view option, const std::string& folder) {
    const auto name = lowercase(take_until(option, '='));
    const auto value = percent_decoded(option);
    if (name == "sentinel_user" || name == "sentinel_password") {
        if (address.service.empty()) throw BadValue(name + "= needs redis+sentinel://");
        (name == "sentinel_user" ? address.sentinel_login.user : address.sentinel_login.password) = value;
    } else if (name == "ca" || name == "cert" || name == "key") {
        if (!address.tls) throw BadValue(name + "= needs rediss://, with two s");
        if (value.empty()) throw BadValue(name + "= needs a file's name");
        (name == "ca"     ? address.tls->authorities
         : name == "cert" ? address.tls->certificate
                          : address.tls->key) = resolve_path(folder, value);
    } else {
        throw BadValue("after the ?, expected ca=, cert=, key=, sentinel_user= or sentinel_password=, joined by &");
    }
}

} // namespace

std::string RedisServer::text() const { return format("{}:{}", host, port); }

RedisAddress RedisAddress::parse(std::string_view url, const std::string& folder) {
    const auto scheme = lowercase(url.substr(0, url.find("://")));
    const bool by_sentinel = scheme.ends_with("+sentinel") || scheme.ends_with("-sentinel");
    const auto transport = by_sentinel ? scheme.substr(0, scheme.find_last_of("+-")) : scheme;
    if (scheme.size() == url.size() || (transport != "redis" && transport != "rediss"))
        throw BadValue(
            "expected embedded, redis://host:port/db, rediss://host:port/db or redis+sentinel://host,host/service");
    url.remove_prefix(scheme.size() + 3);

    RedisAddress address;
    if (transport == "rediss") address.tls.emplace();
    if (const auto at = url.rfind('@', url.find("sentinel_password=")); at != std::string_view::npos) {
        const auto login = url.substr(0, at);
        const auto colon = login.find(':');
        if (colon != std::string_view::npos) address.login.user = percent_decoded(login.substr(0, colon));
        address.login.password = percent_decoded(login.substr(colon + 1));
        url.remove_prefix(at + 1);
    }
    auto place = take_until(url, '?');
    for (const auto server : split(take_until(place, '/'), ','))
        address.servers.push_back(parse_redis_server(trim(server), by_sentinel ? 26379 : 6379));
    if (!by_sentinel && address.servers.size() > 1) throw BadValue("several hosts need redis+sentinel://");
    if (by_sentinel) address.service = percent_decoded(take_until(place, '/'));
    if (by_sentinel && address.service.empty())
        throw BadValue("after the hosts, expected a slash and the name that the Sentinels monitor, such as /mymaster");
    if (!place.empty()) address.database = static_cast<int>(kinds::parse_number(place, 0, 65535));
    for (const auto option : tokens(url, "&")) apply_redis_option(address, option, folder);
    if (address.tls && address.tls->certificate.empty() && !address.tls->key.empty())
        throw BadValue("key= needs cert=");
    return address;
}

std::string RedisAddress::shown() const {
    Strings hosts;
    for (const auto& server : servers) hosts.push_back(server.text());
    return format("redis{}{}://{}/{}{}", tls ? "s" : "", service.empty() ? "" : "+sentinel", join(hosts, ","),
                  service.empty() ? "" : service + '/', database);
}

} // namespace wcsap
