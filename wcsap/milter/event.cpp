#include "wcsap/milter/event.h"

#include "wcsap/core/format.h"
#include "wcsap/core/text.h"

namespace wcsap::milter::event {
namespace {

/// Far more than SMTP has, so that a packet of NULs cannot take many times its size in memory.
constexpr std::size_t most_fields = 200;

Macros macros_in(FieldReader fields) {
    Macros macros{fields.letter()};
    while (!fields.at_end() && macros.values.size() < most_fields) {
        auto name = fields.text();
        if (name.starts_with('{') && name.ends_with('}')) name = name.substr(1, name.size() - 2);
        macros.values.emplace_back(name, fields.text());
    }
    return macros;
}

Connect connect_in(FieldReader fields) {
    Connect connect{fields.text()};
    const char family = fields.letter();
    if (family == 'U' || family == 'L') return connect;
    if (family != '4' && family != '6') throw ProtocolError("a client is of an unknown address family");
    const auto port = static_cast<std::uint16_t>(fields.number(2));
    auto text = fields.text();
    if (constexpr std::string_view tag = "IPv6:"; istarts_with(text, tag)) text.remove_prefix(tag.size());
    const auto address = IpAddress::parse_any(text.substr(0, text.find('%')));
    if (!address) throw ProtocolError("a client's address is not an IP address");
    connect.client = Endpoint{*address, port};
    return connect;
}

Path path_in(FieldReader fields) {
    Path path{fields.text()};
    while (!fields.at_end() && path.parameters.size() < most_fields) path.parameters.push_back(fields.text());
    return path;
}

Header header_in(FieldReader fields) {
    const Header header{fields.text(), fields.text()};
    if (header.name.empty() || header.name.find_first_of(":\r\n") != std::string_view::npos)
        throw ProtocolError("a header has no proper name");
    return header;
}

} // namespace

std::string_view Path::address() const {
    // Servers take "Ann <ann@example.net>", and an address without brackets.
    std::size_t start = 0;
    std::size_t end = 0;
    for (bool quoted = false; end < written.size() && (quoted || written[end] != '>'); ++end) {
        if (written[end] == '"') quoted = !quoted;
        if (written[end] == '<' && !quoted) start = end + 1;
        if (written[end] == '\\') ++end;
    }
    const auto inside = trim(written.substr(start, end - start));
    return inside.starts_with('@') ? inside.substr(inside.find(':') + 1) : inside;
}

Any parse(Packet packet) {
    FieldReader fields(packet);
    switch (packet.letter) {
    case 'O': return Negotiation{fields.number(), fields.number(), fields.number()};
    case 'D': return macros_in(fields);
    case 'C': return connect_in(fields);
    case 'H': return Helo{fields.text()};
    case 'M': return Mail{path_in(fields)};
    case 'R': return Recipient{path_in(fields)};
    case 'L': return header_in(fields);
    case 'N': return EndOfHeaders{};
    case 'B': return Body{packet.data};
    case 'E': return EndOfMessage{packet.data};
    case 'T':
    case 'U': return Other{};
    case 'A': return Abort{};
    case 'Q':
    case 'K': return Quit{packet.letter == 'K'};
    default: throw ProtocolError(format("{} is not a command", excerpt({&packet.letter, 1})));
    }
}

} // namespace wcsap::milter::event
