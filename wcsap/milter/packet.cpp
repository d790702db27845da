#include "wcsap/milter/packet.h"

#include "wcsap/core/format.h"
#include "wcsap/core/text.h"

#include <algorithm>

namespace wcsap::milter {

std::optional<Packet> Packet::first_in(std::string_view bytes) {
    constexpr auto length_size = sizeof(std::uint32_t);
    if (bytes.size() < length_size) return std::nullopt;
    const std::size_t length = FieldReader({'\0', bytes}).number();
    if (length == 0) throw ProtocolError("a packet has no command");
    if (length > max_packet_length)
        throw ProtocolError(format("a packet is larger than {} bytes, or this is another protocol", max_packet_length));
    if (bytes.size() < length_size + length) return std::nullopt;
    return Packet{bytes[length_size], bytes.substr(length_size + 1, length - 1)};
}

std::string Packet::wire() const {
    return number_field(static_cast<std::uint32_t>(1 + data.size())).append(1, letter).append(data);
}

std::string_view FieldReader::take(std::size_t size) {
    if (size > rest_.size()) throw ProtocolError(format("the packet {} is cut short", excerpt({&letter_, 1})));
    const auto field = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return field;
}

std::uint32_t FieldReader::number(std::size_t size) {
    std::uint32_t value = 0;
    for (const unsigned char byte : take(size)) value = value << 8U | byte;
    return value;
}

std::string_view FieldReader::text() {
    const auto field = take(rest_.find('\0'));
    take(1);
    return field;
}

std::string number_field(std::uint32_t number) {
    return {static_cast<char>(number >> 24U), static_cast<char>(number >> 16U), static_cast<char>(number >> 8U),
            static_cast<char>(number)};
}

std::string text_field(std::string_view text) {
    std::string field(text);
    std::replace(field.begin(), field.end(), '\0', ' ');
    return field + '\0';
}

} // namespace wcsap::milter
