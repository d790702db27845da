#include "wcsap/net/dns_try.h"

#include <cerrno>

namespace wcsap {
namespace {
constexpr std::size_t receive_size = 8192;
}

DnsTry::DnsTry(const DnsQuestion& question, Way way, Micros now)
    : way_(way), sent_(now), id_(static_cast<std::uint16_t>(random_number())),
      socket_(begin_connection(way.server->name.endpoint, way.over_tcp ? SOCK_STREAM : SOCK_DGRAM, way.server->scope)) {
    const auto packet = encode_dns_query(question, id_, way.with_edns);
    if (way.over_tcp) // RFC 1035 4.2.2
        unsent_ = std::string{static_cast<char>(packet.size() >> 8), static_cast<char>(packet.size())} + packet;
    else if (socket_ && send(socket_.get(), packet.data(), packet.size(), 0) < 0)
        socket_ = {};
}

pollfd DnsTry::watched() const { return {socket_.get(), static_cast<short>(unsent_.empty() ? POLLIN : POLLOUT), 0}; }

std::optional<DnsReply> DnsTry::advance(const DnsQuestion& question) {
    return way_.over_tcp ? advance_tcp(question) : advance_udp(question);
}

void DnsTry::break_unless_waiting() {
    if (errno != EAGAIN && errno != EINTR) socket_ = {};
}

std::optional<DnsReply> DnsTry::advance_udp(const DnsQuestion& question) {
    std::array<char, receive_size> packet;
    const auto size = recv(socket_.get(), packet.data(), packet.size(), MSG_TRUNC);
    if (size < 0) {
        break_unless_waiting();
        return std::nullopt;
    }
    if (static_cast<std::size_t>(size) > packet.size()) return DnsReply{.kind = DnsReply::Kind::truncated};
    return decode_dns_reply({packet.data(), static_cast<std::size_t>(size)}, question, id_);
}

std::optional<DnsReply> DnsTry::advance_tcp(const DnsQuestion& question) {
    std::array<char, receive_size> chunk;
    const bool sending = !unsent_.empty();
    const auto moved = sending ? send(socket_.get(), unsent_.data(), unsent_.size(), MSG_NOSIGNAL)
                               : recv(socket_.get(), chunk.data(), chunk.size(), 0);
    if (moved < 0)
        break_unless_waiting();
    else if (moved == 0)
        socket_ = {};
    else if (sending)
        unsent_.erase(0, static_cast<std::size_t>(moved));
    else
        received_.append(chunk.data(), static_cast<std::size_t>(moved));
    if (received_.size() < 2) return std::nullopt;
    const std::size_t length =
        static_cast<unsigned char>(received_[0]) * 256U + static_cast<unsigned char>(received_[1]);
    if (received_.size() < 2 + length) return std::nullopt;
    return decode_dns_reply(std::string_view(received_).substr(2, length), question, id_).value_or(DnsReply{});
}

} // namespace wcsap
