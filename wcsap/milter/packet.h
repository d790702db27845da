#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

/// Sendmail's mail filter protocol, version 6, which Postfix speaks too. The names in comments are libmilter's.
namespace wcsap::milter {

/// The server has broken the protocol, and the connection must end. The text is for the operator.
struct ProtocolError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// The most that the protocol can negotiate (MILTER_MDS_1M), with the command's letter.
constexpr std::size_t max_packet_length = std::size_t{1} << 20;

/// On the wire: its length in four bytes, a letter, and the data.
struct Packet {
    char letter;
    std::string_view data;

    /// The one that `bytes` start with, or nothing until it is whole. Throws ProtocolError as soon as the length is
    /// there.
    static std::optional<Packet> first_in(std::string_view bytes);
    [[nodiscard]] std::size_t wire_size() const { return sizeof(std::uint32_t) + 1 + data.size(); }
    [[nodiscard]] std::string wire() const;
};

/// Takes a packet's data apart. Each call throws ProtocolError if the field is not there.
class FieldReader {
public:
    explicit FieldReader(Packet packet) : letter_(packet.letter), rest_(packet.data) {}

    [[nodiscard]] bool at_end() const { return rest_.empty(); }
    char letter() { return take(1).front(); }
    /// In network order.
    std::uint32_t number(std::size_t size = sizeof(std::uint32_t));
    /// Up to a NUL.
    std::string_view text();

private:
    std::string_view take(std::size_t size);

    char letter_;
    std::string_view rest_;
};

std::string number_field(std::uint32_t number);
/// A NUL inside it becomes a blank.
std::string text_field(std::string_view text);

} // namespace wcsap::milter
