#pragma once

#include "wcsap/core/ip_address.h"

#include <vector>

/// The one way in which rules, lists and settings write addresses, networks and ranges.
namespace wcsap {

/// An address, also in brackets; `address/length` or `address/netmask`; a network's first parts (`192.0.2`,
/// `192.0.2.*`, `2001:db8:1`); `first-last` or `192.0.2.1-50`.
std::optional<IpRange> parse_addresses(std::string_view text);

/// A range or network that was written as several words.
struct SpacedAddresses {
    /// As one word, for parse_addresses().
    std::string text;
    std::size_t written_length;
};
/// Reads `first - last` with any dash, `..` or `to`, and `address netmask`, at the start of the text.
std::optional<SpacedAddresses> spaced_addresses_at(std::string_view text);
/// The text with each of those made one word.
std::string with_ranges_joined(std::string_view text);

/// The fewest networks that hold just these addresses.
std::vector<IpNetwork> networks_in(const IpRange& range);
/// Approximate beyond 2^53.
double size_of(const IpRange& range);

struct SizeDoubt {
    std::string text;
    /// The address is not the network's first, so a digit of the length was probably lost.
    bool looks_mistyped;
};
/// Something to say if the text covers more of the Internet than any one holder has.
std::optional<SizeDoubt> doubt_about_size(std::string_view text);

} // namespace wcsap
