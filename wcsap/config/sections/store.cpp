#include "wcsap/config/sections/store.h"

#include "wcsap/config/kinds.h"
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

} // namespace

RedisAddress RedisAddress::parse(std::string_view url) {
    constexpr std::string_view scheme = "redis://";
    if (!istarts_with(url, scheme)) throw BadValue("expected embedded, or redis://host:port/db");
    url.remove_prefix(scheme.size());
    RedisAddress address;
    if (const auto at = url.rfind('@'); at != std::string_view::npos) {
        const auto login = url.substr(0, at);
        const auto colon = login.find(':');
        if (colon != std::string_view::npos) address.user = percent_decoded(login.substr(0, colon));
        address.password = percent_decoded(login.substr(colon + 1));
        url.remove_prefix(at + 1);
    }
    if (const auto slash = url.find('/'); slash != std::string_view::npos) {
        if (slash + 1 < url.size())
            address.database = static_cast<int>(kinds::parse_number(url.substr(slash + 1), 0, 65535));
        url = url.substr(0, slash);
    }
    if (const auto colon = url.rfind(':'); colon != std::string_view::npos && !url.ends_with(']')) {
        address.port = static_cast<std::uint16_t>(kinds::parse_number(url.substr(colon + 1), 1, 65535));
        url = url.substr(0, colon);
    }
    if (!IpAddress::parse_any(url) && !parse_domain(url)) throw BadValue("the host is neither an address nor a name");
    address.host = canonical_name(url);
    return address;
}

std::string RedisAddress::shown() const { return format("redis://{}:{}/{}", host, port, database); }

} // namespace wcsap
