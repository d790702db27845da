#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace wcsap {

/// An IPv4 or IPv6 address. IPv4-mapped addresses are unmapped on entry, so no test meets one.
class IpAddress {
public:
    IpAddress() = default;
    static std::optional<IpAddress> parse(std::string_view text);
    /// `[192.0.2.1]` or `[IPv6:2001:db8::1]` (RFC 5321 4.1.3).
    static std::optional<IpAddress> parse_literal(std::string_view text);
    /// A bare address or a literal.
    static std::optional<IpAddress> parse_any(std::string_view text);
    /// From 4 or 16 bytes in network order.
    static IpAddress from_bytes(std::span<const std::uint8_t> bytes);

    [[nodiscard]] bool is_v6() const { return v6_; }
    [[nodiscard]] int bits() const { return v6_ ? 128 : 32; }
    [[nodiscard]] std::span<const std::uint8_t> bytes() const { return {bytes_.data(), v6_ ? 16U : 4U}; }
    [[nodiscard]] std::string text() const;
    [[nodiscard]] std::string literal() const;
    /// Octets or nibbles, last first, joined by dots (RFC 5782 2.1, 2.4).
    [[nodiscard]] std::string reversed() const;
    [[nodiscard]] std::string pointer_name() const;
    [[nodiscard]] IpAddress masked(int prefix_length) const;
    /// False for loopback, private, link-local, multicast and unspecified space, also inside an IPv6 wrapper.
    [[nodiscard]] bool is_public() const;
    [[nodiscard]] bool is_loopback() const;
    /// Private, shared or link-local: many hosts have this address, or stand behind it.
    [[nodiscard]] bool is_private() const;
    /// The IPv4 address that NAT64 has wrapped in 64:ff9b::/96 (RFC 6052 2.1); otherwise this one.
    [[nodiscard]] IpAddress before_nat64() const;

    bool operator==(const IpAddress&) const = default;
    bool operator<(const IpAddress& other) const { return v6_ != other.v6_ ? other.v6_ : bytes_ < other.bytes_; }

private:
    bool v6_ = false;
    std::array<std::uint8_t, 16> bytes_{};
};

struct IpNetwork {
    IpAddress base;
    int prefix_length = 0;

    /// `address` or `address/length`.
    static std::optional<IpNetwork> parse(std::string_view text);
    static IpNetwork around(const IpAddress& address, int prefix_length);
    [[nodiscard]] bool contains(const IpAddress& address) const;
    [[nodiscard]] std::string text() const;
    bool operator==(const IpNetwork&) const = default;
};

/// The /24 or /64: what one site is likely to have.
inline IpNetwork network_of(const IpAddress& address) { return IpNetwork::around(address, address.is_v6() ? 64 : 24); }

struct IpRange {
    IpAddress first;
    IpAddress last;

    /// An address, a network or `first-last`.
    static std::optional<IpRange> parse(std::string_view text);
    [[nodiscard]] bool contains(const IpAddress& address) const { return !(address < first) && !(last < address); }
};

struct Endpoint {
    IpAddress address;
    std::uint16_t port = 0;

    /// `address`, `address:port` or `[address]:port`. With a default port of 0, the port is required.
    static std::optional<Endpoint> parse(std::string_view text, std::uint16_t default_port);
    [[nodiscard]] std::string text() const;
    bool operator==(const Endpoint&) const = default;
};

} // namespace wcsap
