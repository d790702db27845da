#pragma once

#include "wcsap/net/stream.h"

#include <deque>

namespace wcsap {

/// The client's side of one SMTP connection, for callbacks, forwarding and release alike. It keeps commands and
/// replies in step, and leaves it to its user what to say.
class SmtpClient final : public SmtpLink {
public:
    explicit SmtpClient(FileDescriptor socket) : stream_(std::in_place, std::move(socket)) {}

    SmtpReply exchange(std::string_view command, Millis patience) override;
    void send_ahead(const Strings& commands) override;
    std::optional<SmtpReply> collect(std::string_view command, Millis patience) override;
    void hang_up(const Strings& commands) override;
    LinkStatus start_tls(const std::string& server_name, Millis patience) override;

    /// As start_tls(), for a server whose certificate must be trusted. Gives the cause of a failure, or nothing.
    std::string start_checked_tls(const std::string& host, const TlsFiles& files, Millis patience);
    /// Sends part of a message, as it goes on the wire.
    LinkStatus send_data(std::string_view bytes, Millis patience);
    /// Nothing has gone wrong, and the server has said nothing unasked, such as a 421.
    [[nodiscard]] bool is_sound() const;
    /// Why a command could not be sent; empty if all were.
    [[nodiscard]] std::string_view sending_fault() const { return sending_fault_; }

private:
    /// Not after hang_up().
    [[nodiscard]] const Stream& stream() const { return stream_.value(); }
    void send(const Strings& commands, Deadline deadline);
    SmtpReply read_reply(Deadline deadline);

    std::optional<Stream> stream_;
    /// The first thing that went wrong.
    LinkStatus status_ = LinkStatus::ok;
    std::string_view sending_fault_;
    /// Sent, and not yet answered.
    std::deque<std::string> ahead_;
};

/// Dials over TCP.
class TcpDialer final : public Dialer {
public:
    Dialed dial(const Endpoint& endpoint, Millis patience) override;
    Raced race(const Endpoint& first, Millis patience, const Rivals& rivals) override;
    bool is_own_address(const IpAddress& address) override;
    std::string host_name() override;
};

} // namespace wcsap
