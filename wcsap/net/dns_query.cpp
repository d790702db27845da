#include "wcsap/net/dns_query.h"

#include "wcsap/core/domain.h"

namespace wcsap {
namespace {

constexpr int most_alias_queries = 8;
constexpr std::size_t receive_size = 8192;

bool must_wait() { return errno == EAGAIN || errno == EINTR; }

} // namespace

DnsQuery::DnsQuery(DnsQuestion question, const DnsSettings& settings, Micros now)
    : question_(std::move(question)), settings_(settings), began_(now) {
    send(Transport::udp, now);
}

pollfd DnsQuery::watched() const { return {socket_.get(), static_cast<short>(unsent_.empty() ? POLLIN : POLLOUT), 0}; }

void DnsQuery::send(Transport transport, Micros now) {
    transport_ = transport;
    id_ = static_cast<std::uint16_t>(random_number());
    try_ends_ = now + settings_.timeout;
    received_.clear();
    unsent_.clear();
    const auto packet = encode_dns_query(question_, id_, with_edns_);
    socket_ = begin_connection(settings_.servers[tries_ % settings_.servers.size()],
                               transport == Transport::udp ? SOCK_DGRAM : SOCK_STREAM);
    if (socket_ && transport == Transport::tcp)
        unsent_ = std::string{static_cast<char>(packet.size() >> 8), static_cast<char>(packet.size())} + packet;
    else if (!socket_ || ::send(socket_.get(), packet.data(), packet.size(), 0) < 0)
        next_try(DnsStatus::failed, now);
}

void DnsQuery::next_try(DnsStatus why, Micros now) {
    // A lost packet is worth a second try at the same server; its refusal is not.
    const std::size_t most_tries = std::max<std::size_t>(settings_.servers.size(), why == DnsStatus::timeout ? 2 : 1);
    if (++tries_ < most_tries)
        send(Transport::udp, now);
    else
        finish({why}, now);
}

void DnsQuery::on_timeout(Micros now) { next_try(DnsStatus::timeout, now); }

void DnsQuery::on_ready(Micros now) {
    if (transport_ == Transport::tcp) return continue_tcp(now);
    std::array<char, receive_size> packet;
    const auto size = recv(socket_.get(), packet.data(), packet.size(), MSG_TRUNC);
    if (size < 0) return must_wait() ? void() : next_try(DnsStatus::failed, now);
    if (static_cast<std::size_t>(size) > packet.size()) return send(Transport::tcp, now);
    if (const auto reply = decode_dns_reply({packet.data(), static_cast<std::size_t>(size)}, question_, id_))
        take(*reply, now);
}

void DnsQuery::continue_tcp(Micros now) {
    std::array<char, receive_size> chunk;
    const bool sending = !unsent_.empty();
    const auto moved = sending ? ::send(socket_.get(), unsent_.data(), unsent_.size(), MSG_NOSIGNAL)
                               : recv(socket_.get(), chunk.data(), chunk.size(), 0);
    if (moved <= 0) return moved < 0 && must_wait() ? void() : next_try(DnsStatus::failed, now);
    if (sending) {
        unsent_.erase(0, static_cast<std::size_t>(moved));
        return;
    }
    received_.append(chunk.data(), static_cast<std::size_t>(moved));
    if (received_.size() < 2) return;
    const std::size_t length =
        static_cast<unsigned char>(received_[0]) * 256U + static_cast<unsigned char>(received_[1]);
    if (received_.size() >= 2 + length)
        take(decode_dns_reply(std::string_view(received_).substr(2, length), question_, id_).value_or(DnsReply{}), now);
}

void DnsQuery::take(const DnsReply& reply, Micros now) {
    using Kind = DnsReply::Kind;
    if (reply.kind == Kind::truncated && transport_ == Transport::udp) {
        send(Transport::tcp, now);
    } else if (reply.kind == Kind::needs_plain && with_edns_) {
        with_edns_ = false;
        send(transport_, now);
    } else if (reply.kind == Kind::alias && ++aliases_ <= most_alias_queries && fits_dns(reply.alias)) {
        ttl_ = std::min(ttl_, reply.ttl);
        question_.name = reply.alias;
        send(Transport::udp, now);
    } else if (reply.answer.unknown()) {
        next_try(DnsStatus::failed, now);
    } else {
        ttl_ = std::min(ttl_, reply.ttl);
        finish(reply.answer, now);
    }
}

void DnsQuery::finish(DnsAnswer answer, Micros now) {
    if (answer.unknown()) ttl_ = 0s;
    answer.took = std::chrono::floor<Millis>(now - began_);
    answer_ = std::move(answer);
    socket_ = {};
}

} // namespace wcsap
