#include "wcsap/config/address_syntax.h"

#include "wcsap/core/format.h"
#include "wcsap/core/text.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace wcsap {
namespace {

/// IpAddress would unmap the values that a walk through IPv6 space passes on its way.
using AddressBytes = std::vector<std::uint8_t>;

AddressBytes bytes_of(const IpAddress& address) { return {address.bytes().begin(), address.bytes().end()}; }

AddressBytes with_host_bits_set(AddressBytes bytes, int prefix_length) {
    for (std::size_t i = 0; i < bytes.size(); ++i)
        bytes[i] |= static_cast<std::uint8_t>(0xff >> std::clamp(prefix_length - 8 * static_cast<int>(i), 0, 8));
    return bytes;
}

constexpr bool is_address_byte(char c) {
    return is_digit(c) || (to_lower(c) >= 'a' && to_lower(c) <= 'f') || c == '.' || c == ':';
}

/// Also 192.000.002.001, as exports pad it for sorting. Other leading zeros could mean octal.
std::optional<IpAddress> parse_one_address(std::string_view text) {
    if (auto address = IpAddress::parse_any(text)) return address;
    Strings octets;
    for (const auto octet : split(text, '.')) {
        if (octet.size() != 3 || !all_digits(octet)) return std::nullopt;
        octets.push_back(std::to_string(*parse_integer(octet)));
    }
    return IpAddress::parse(join(octets, "."));
}

std::optional<int> length_of_netmask(std::string_view text) {
    const auto mask = IpAddress::parse(text);
    if (!mask || contains(text, ":")) return std::nullopt;
    std::uint32_t bits = 0;
    for (const auto byte : mask->bytes()) bits = bits << 8 | byte;
    const int length = std::countl_one(bits);
    return length == std::popcount(bits) && length > 0 ? std::optional(length) : std::nullopt;
}

/// The 24 of `192.0.2.0 0.0.0.255`. No client has such an address, so it is no second entry.
std::optional<int> length_of_cisco_mask(std::string_view network, std::string_view text) {
    const auto mask = text.starts_with("0.") ? IpAddress::parse(text) : std::nullopt;
    const auto base = mask ? IpAddress::parse(network) : std::nullopt;
    if (!base || base->is_v6()) return std::nullopt;
    std::uint32_t bits = 0;
    for (const auto byte : mask->bytes()) bits = bits << 8 | byte;
    const int length = std::countl_zero(bits);
    return bits != 0 && std::has_single_bit(bits + 1) && base->masked(length) == *base ? std::optional(length)
                                                                                       : std::nullopt;
}

/// `192.0.2`, `192.0.2.`, `192.0.*.*` or `2001:db8:1`.
std::optional<IpNetwork> parse_first_parts(std::string_view text) {
    const bool v6 = contains(text, ":");
    const char separator = v6 ? ':' : '.';
    auto parts = split(text, separator);
    if (parts.size() < 2 || parts.size() > (v6 ? 8U : 4U)) return std::nullopt;
    if (parts.back().empty()) parts.pop_back();
    while (!parts.empty() && parts.back() == "*") parts.pop_back();
    // 12:30:00 is a time; every global IPv6 address begins with four digits.
    if (parts.empty() || parts.size() >= (v6 ? 8U : 4U) || (v6 && parts.front().size() != 4)) return std::nullopt;
    auto address = join({parts.begin(), parts.end()}, {&separator, 1});
    if (v6) address += "::";
    for (auto count = parts.size(); !v6 && count < 4; ++count) address += ".0";
    return IpNetwork::parse(format("{}/{}", address, parts.size() * (v6 ? 16 : 8)));
}

std::optional<IpNetwork> parse_any_network(std::string_view text) {
    if (auto network = IpNetwork::parse(text)) return network;
    if (text.starts_with('[') && text.ends_with(']') && contains(text, "/"))
        return IpNetwork::parse(text.substr(1, text.size() - 2));
    const auto slash = text.find('/');
    const auto whole = parse_one_address(text.substr(0, slash));
    const auto network = whole ? IpNetwork::around(*whole, whole->bits()) : parse_first_parts(text.substr(0, slash));
    if (!network || slash == std::string_view::npos) return network;
    const auto written = text.substr(slash + 1);
    const auto length = network->base.is_v6() ? std::nullopt : length_of_netmask(written);
    return IpNetwork::parse(format("{}/{}", network->base.text(), length ? std::to_string(*length) : written));
}

std::string_view without_leading_blanks(std::string_view text) { return text.substr(span_of<is_blank>(text)); }

std::string_view address_at(std::string_view text) {
    auto run = text.substr(0, span_of<is_address_byte>(text));
    run = run.substr(0, run.find(".."));
    return parse_one_address(run) ? run : std::string_view();
}

} // namespace

std::optional<IpRange> parse_addresses(std::string_view text) {
    const auto dash = text.find('-');
    if (dash == std::string_view::npos) {
        const auto network = parse_any_network(text);
        if (!network) return std::nullopt;
        const auto last = IpAddress::from_bytes(with_host_bits_set(bytes_of(network->base), network->prefix_length));
        return last.is_v6() == network->base.is_v6() ? std::optional(IpRange{network->base, last}) : std::nullopt;
    }
    const auto first = parse_one_address(text.substr(0, dash));
    const auto end = text.substr(dash + 1);
    const auto last = all_digits(end) ? parse_one_address(std::string(text.substr(0, text.rfind('.') + 1)).append(end))
                                      : parse_one_address(end);
    if (!first || !last || first->is_v6() != last->is_v6() || *last < *first) return std::nullopt;
    return IpRange{*first, *last};
}

std::optional<SpacedAddresses> spaced_addresses_at(std::string_view text) {
    const auto first = address_at(text);
    if (first.empty()) return std::nullopt;
    const auto rest = without_leading_blanks(text.substr(first.size()));
    const auto joined = [&](char link, std::string_view second) {
        return SpacedAddresses{format("{}{}{}", first, link, second),
                               static_cast<std::size_t>(second.data() - text.data()) + second.size()};
    };
    for (const std::string_view link : {"-", "--", "‐", "‑", "‒", "–", "—", "−", "..", "to "})
        if (istarts_with(rest, link))
            if (const auto last = address_at(without_leading_blanks(rest.substr(link.size()))); !last.empty())
                return joined('-', last);
    for (const std::string_view link : {"", "/", "mask ", "netmask "}) {
        if (!istarts_with(rest, link)) continue;
        const auto after = without_leading_blanks(rest.substr(link.size()));
        const auto mask = after.substr(0, span_of<is_address_byte>(after));
        if ((mask.starts_with("255.") && length_of_netmask(mask)) || (link == "/" && all_digits(mask)))
            return joined('/', mask);
        if (const auto length = link.empty() ? length_of_cisco_mask(first, mask) : std::nullopt)
            return SpacedAddresses{format("{}/{}", first, *length), joined('/', mask).written_length};
    }
    return std::nullopt;
}

std::string with_ranges_joined(std::string_view text) {
    std::string result;
    while (!text.empty()) {
        const auto spaced = spaced_addresses_at(text);
        const auto word = text.substr(0, std::min(text.find_first_of(" \t,;|\""), text.size() - 1) + 1);
        result += spaced ? spaced->text : word;
        text.remove_prefix(spaced ? spaced->written_length : word.size());
    }
    return result;
}

std::vector<IpNetwork> networks_in(const IpRange& range) {
    std::vector<IpNetwork> networks;
    const auto last = bytes_of(range.last);
    for (auto next = bytes_of(range.first);;) {
        const auto base = IpAddress::from_bytes(next);
        int length = range.first.bits();
        while (length > 0 && base.masked(length - 1) == base && with_host_bits_set(next, length - 1) <= last) --length;
        networks.push_back({base, length});
        next = with_host_bits_set(std::move(next), length);
        if (next >= last) return networks;
        for (auto byte = next.rbegin(); ++*byte == 0;) ++byte;
    }
}

double size_of(const IpRange& range) {
    double difference = 0;
    for (std::size_t i = 0; i < range.first.bytes().size(); ++i)
        difference = difference * 256 + (range.last.bytes()[i] - range.first.bytes()[i]);
    return difference + 1;
}

std::optional<SizeDoubt> doubt_about_size(std::string_view text) {
    constexpr int never_doubted = 20;
    const auto mark = text.find_first_of("/-");
    if (mark == std::string_view::npos || parse_integer(text.substr(mark + 1)) >= never_doubted) return std::nullopt;
    const auto range = parse_addresses(text);
    if (!range) return std::nullopt;
    const bool v6 = range->first.is_v6();
    const double length = range->first.bits() - std::log2(size_of(*range));
    if (length >= (v6 ? never_doubted : 12)) return std::nullopt;
    const auto written = parse_one_address(text.substr(0, text.find('/')));
    const bool looks_mistyped = written && *written != range->first;
    // Lists of bogons name the wide spaces in which no client lives.
    const bool is_unrouted = v6 ? range->first.bytes()[0] >= 0x40 || range->last.bytes()[0] < 0x20
                                : range->first.bytes()[0] >= 224 || range->first.is_loopback() ||
                                      (range->first.bytes()[0] == 10 && range->last.bytes()[0] == 10);
    const bool is_network = networks_in(*range).size() == 1;
    if (is_unrouted || (!looks_mistyped && is_network && length >= (v6 ? 16 : 8))) return std::nullopt;
    const auto share = length == 0  ? std::string("all")
                       : length < 1 ? format("{:.0f}% of all", 100 / std::exp2(length))
                                    : format("1/{:.0f} of all", std::exp2(length));
    return SizeDoubt{format("{} covers {} to {}, {} IPv{} addresses; one site's network is usually a /{}",
                            excerpt(text), range->first.text(), range->last.text(), share, v6 ? 6 : 4, v6 ? 48 : 24),
                     looks_mistyped};
}

} // namespace wcsap
