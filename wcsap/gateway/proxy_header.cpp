#include "wcsap/gateway/proxy_header.h"

#include "wcsap/core/errors.h"
#include "wcsap/core/text.h"

namespace wcsap::gateway {
namespace {

constexpr std::string_view text_signature = "PROXY ";
constexpr std::string_view binary_signature{"\r\n\r\n\0\r\nQUIT\n", 12};
/// 2.1, with the line end.
constexpr std::size_t longest_text_header = 107;
constexpr std::size_t binary_head_size = 16;

Endpoint text_endpoint(std::string_view address, std::string_view port, bool is_v6) {
    const auto parsed = IpAddress::parse(address);
    if (!parsed || contains(address, ":") != is_v6) throw BadValue("an address does not fit its family");
    const auto number = all_digits(port) ? parse_integer(port) : std::nullopt;
    if (!number || *number > UINT16_MAX || (port.size() > 1 && port.front() == '0'))
        throw BadValue("a port is not a number from 0 to 65535");
    return {*parsed, static_cast<std::uint16_t>(*number)};
}

/// 2.1.
std::optional<ProxyHeader> parse_text_header(std::string_view bytes) {
    const auto end = bytes.substr(0, longest_text_header).find('\n');
    if (end == std::string_view::npos) {
        if (bytes.size() >= longest_text_header) throw BadValue("the line is too long");
        return std::nullopt;
    }
    if (bytes[end - 1] != '\r') throw BadValue("the line does not end in CRLF");
    const auto words = split(bytes.substr(0, end - 1), ' ');
    if (words.at(1) == "UNKNOWN") return ProxyHeader{end + 1};
    const bool is_v6 = words[1] == "TCP6";
    if (!is_v6 && words[1] != "TCP4") throw BadValue("the protocol is not TCP4, TCP6 or UNKNOWN");
    if (words.size() != 6) throw BadValue("it does not have two addresses and two ports");
    return ProxyHeader{end + 1, {{text_endpoint(words[2], words[4], is_v6), text_endpoint(words[3], words[5], is_v6)}}};
}

/// 2.2.
std::optional<ProxyHeader> parse_binary_header(std::span<const std::uint8_t> bytes) {
    constexpr int local = 0x20;
    constexpr int proxied = 0x21;
    constexpr int tcp4 = 0x11;
    constexpr int tcp6 = 0x21;
    if (bytes.size() < binary_head_size) return std::nullopt;
    const auto number_at = [&](std::size_t at) { return static_cast<std::uint16_t>(bytes[at] << 8 | bytes[at + 1]); };
    const int command = bytes[12];
    const int protocol = bytes[13];
    if (command != local && command != proxied) throw BadValue("the version or the command is unknown");
    if (command == proxied && (protocol >> 4 > 3 || (protocol & 0xf) > 2))
        throw BadValue("the address family or the transport is unknown");
    // The length covers any TLVs, none of which we need.
    ProxyHeader header{binary_head_size + number_at(14)};
    if (bytes.size() < header.size) return std::nullopt;
    if (command == local || (protocol != tcp4 && protocol != tcp6)) return header;
    const std::size_t width = protocol == tcp4 ? 4 : 16;
    const auto ports = binary_head_size + 2 * width;
    if (header.size < ports + 4) throw BadValue("it is too short for its addresses");
    const auto endpoint = [&](std::size_t which) {
        return Endpoint{IpAddress::from_bytes(bytes.subspan(binary_head_size + which * width, width)),
                        number_at(ports + 2 * which)};
    };
    header.ends = {endpoint(0), endpoint(1)};
    return header;
}

} // namespace

ProxySignature find_proxy_signature(std::string_view bytes) {
    if (bytes.starts_with(text_signature) || bytes.starts_with(binary_signature)) return ProxySignature::present;
    return text_signature.starts_with(bytes) || binary_signature.starts_with(bytes) ? ProxySignature::possible
                                                                                    : ProxySignature::absent;
}

std::optional<ProxyHeader> ProxyHeader::parse(std::string_view bytes) {
    const auto signature = find_proxy_signature(bytes);
    if (signature == ProxySignature::absent) throw BadValue("the connection begins with something else");
    if (signature == ProxySignature::possible) return std::nullopt;
    if (bytes.starts_with(text_signature)) return parse_text_header(bytes);
    return parse_binary_header({reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size()});
}

} // namespace wcsap::gateway
