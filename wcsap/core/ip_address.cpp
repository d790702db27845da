#include "wcsap/core/ip_address.h"

#include "wcsap/core/format.h"
#include "wcsap/core/text.h"

#include <algorithm>
#include <arpa/inet.h>
#include <charconv>

namespace wcsap {
namespace {

bool inside_any(const IpAddress& address, std::initializer_list<std::string_view> networks) {
    return std::any_of(networks.begin(), networks.end(),
                       [&](std::string_view network) { return IpNetwork::parse(network)->contains(address); });
}

/// The bits of byte `index` that a prefix covers.
std::uint8_t prefix_mask(int prefix_length, std::size_t index) {
    return static_cast<std::uint8_t>(0xff00 >> std::clamp(prefix_length - 8 * static_cast<int>(index), 0, 8));
}

} // namespace

std::optional<IpAddress> IpAddress::parse(std::string_view text) {
    std::array<char, INET6_ADDRSTRLEN> terminated{};
    if (text.size() >= terminated.size() || text.find('\0') != std::string_view::npos) return std::nullopt;
    text.copy(terminated.data(), text.size());
    const bool v6 = contains(text, ":");
    std::array<std::uint8_t, 16> bytes{};
    if (inet_pton(v6 ? AF_INET6 : AF_INET, terminated.data(), bytes.data()) != 1) return std::nullopt;
    return from_bytes({bytes.data(), v6 ? 16U : 4U});
}

std::optional<IpAddress> IpAddress::parse_literal(std::string_view text) {
    constexpr std::string_view tag = "IPv6:";
    if (!text.starts_with('[') || !text.ends_with(']')) return std::nullopt;
    text = text.substr(1, text.size() - 2);
    const bool tagged = istarts_with(text, tag);
    if (tagged) text.remove_prefix(tag.size());
    return tagged == contains(text, ":") ? parse(text) : std::nullopt;
}

std::optional<IpAddress> IpAddress::parse_any(std::string_view text) {
    if (!text.starts_with('[') || !text.ends_with(']')) return parse(text);
    if (auto literal = parse_literal(text)) return literal;
    return parse(text.substr(1, text.size() - 2));
}

IpAddress IpAddress::from_bytes(std::span<const std::uint8_t> bytes) {
    constexpr std::array<std::uint8_t, 12> mapped{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff};
    if (bytes.size() == 16 && std::equal(mapped.begin(), mapped.end(), bytes.begin())) bytes = bytes.last(4);
    IpAddress address;
    address.v6_ = bytes.size() == 16;
    std::copy_n(bytes.begin(), std::min(bytes.size(), address.bytes_.size()), address.bytes_.begin());
    return address;
}

std::string IpAddress::text() const {
    std::array<char, INET6_ADDRSTRLEN> buffer{};
    if (v6_) return inet_ntop(AF_INET6, bytes_.data(), buffer.data(), buffer.size());
    char* end = buffer.data();
    for (const auto byte : bytes()) {
        end = std::to_chars(end, end + 3, byte).ptr;
        *end++ = '.';
    }
    return {buffer.data(), end - 1};
}

std::string IpAddress::literal() const { return format("[{}{}]", v6_ ? "IPv6:" : "", text()); }

std::string IpAddress::reversed() const {
    if (!v6_) return format("{}.{}.{}.{}", bytes_[3], bytes_[2], bytes_[1], bytes_[0]);
    std::string nibbles;
    for (auto byte = bytes_.rbegin(); byte != bytes_.rend(); ++byte)
        nibbles += format("{:x}.{:x}.", *byte & 15, *byte >> 4);
    nibbles.pop_back();
    return nibbles;
}

std::string IpAddress::pointer_name() const { return reversed() + (v6_ ? ".ip6.arpa" : ".in-addr.arpa"); }

IpAddress IpAddress::masked(int prefix_length) const {
    IpAddress result = *this;
    for (std::size_t i = 0; i < bytes_.size(); ++i) result.bytes_[i] &= prefix_mask(prefix_length, i);
    return result;
}

bool IpAddress::is_public() const {
    if (!v6_) {
        return !inside_any(*this, {"0.0.0.0/8", "10.0.0.0/8", "100.64.0.0/10", "127.0.0.0/8", "169.254.0.0/16",
                                   "172.16.0.0/12", "192.0.0.0/24", "192.168.0.0/16", "198.18.0.0/15", "224.0.0.0/3"});
    }
    if (const auto inner = before_nat64(); !inner.v6_) return inner.is_public();
    if (inside_any(*this, {"2002::/16"})) return from_bytes(bytes().subspan(2, 4)).is_public(); // RFC 3056
    return inside_any(*this, {"2000::/3"}) && !inside_any(*this, {"2001::/32"});                // Teredo, RFC 4380
}

bool IpAddress::is_loopback() const { return inside_any(*this, {"127.0.0.0/8", "::1"}); }

bool IpAddress::is_private() const {
    // RFC 1918, 6598, 3927 and 7335; RFC 4193, 4291 and 8215.
    return v6_ ? inside_any(*this, {"fc00::/7", "fe80::/9", "64:ff9b:1::/48"})
               : inside_any(*this, {"10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "100.64.0.0/10", "169.254.0.0/16",
                                    "192.0.0.0/29"});
}

IpAddress IpAddress::before_nat64() const {
    constexpr std::array<std::uint8_t, 12> prefix{0, 0x64, 0xff, 0x9b};
    return v6_ && std::equal(prefix.begin(), prefix.end(), bytes_.begin()) ? from_bytes(bytes().last(4)) : *this;
}

std::optional<IpNetwork> IpNetwork::parse(std::string_view text) {
    const auto slash = text.find('/');
    const auto address = IpAddress::parse(text.substr(0, slash));
    if (!address) return std::nullopt;
    if (slash == std::string_view::npos) return IpNetwork{*address, address->bits()};
    const auto digits = text.substr(slash + 1);
    if (!all_digits(digits) || digits.size() > 3) return std::nullopt;
    const bool unmapped = !address->is_v6() && wcsap::contains(text, ":");
    const auto length = static_cast<int>(*parse_integer(digits)) - (unmapped ? 96 : 0);
    if (length < 0 || length > address->bits()) return std::nullopt;
    return around(*address, length);
}

IpNetwork IpNetwork::around(const IpAddress& address, int prefix_length) {
    return {address.masked(prefix_length), prefix_length};
}

bool IpNetwork::contains(const IpAddress& address) const { return address.masked(prefix_length) == base; }

std::string IpNetwork::text() const { return format("{}/{}", base.text(), prefix_length); }

std::optional<IpRange> IpRange::parse(std::string_view text) {
    if (const auto dash = text.find('-'); dash != std::string_view::npos) {
        const auto first = IpAddress::parse(text.substr(0, dash));
        const auto last = IpAddress::parse(text.substr(dash + 1));
        if (!first || !last || first->is_v6() != last->is_v6() || *last < *first) return std::nullopt;
        return IpRange{*first, *last};
    }
    const auto network = IpNetwork::parse(text);
    if (!network) return std::nullopt;
    const auto base = network->base.bytes();
    std::array<std::uint8_t, 16> last{};
    for (std::size_t i = 0; i < base.size(); ++i)
        last[i] = static_cast<std::uint8_t>(base[i] | ~prefix_mask(network->prefix_length, i));
    return IpRange{network->base, IpAddress::from_bytes({last.data(), base.size()})};
}

std::optional<Endpoint> Endpoint::parse(std::string_view text, std::uint16_t default_port) {
    if (const auto address = IpAddress::parse_any(text))
        return default_port == 0 ? std::nullopt : std::optional(Endpoint{*address, default_port});
    const auto colon = text.rfind(':');
    if (colon == std::string_view::npos) return std::nullopt;
    const auto address = IpAddress::parse_any(text.substr(0, colon));
    const auto port = parse_integer(text.substr(colon + 1));
    if (!address || !port || *port < 1 || *port > 65535) return std::nullopt;
    return Endpoint{*address, static_cast<std::uint16_t>(*port)};
}

std::string Endpoint::text() const {
    return address.is_v6() ? format("[{}]:{}", address.text(), port) : format("{}:{}", address.text(), port);
}

} // namespace wcsap
