#include "wcsap/net/smtp_client.h"

#include "wcsap/core/domain.h"
#include "wcsap/net/connection_race.h"
#include "wcsap/net/smtp_reply_parser.h"

#include <algorithm>
#include <climits>
#include <poll.h>
#include <unistd.h>

namespace wcsap {
namespace {

/// For a few short commands, which fit the socket's buffer unless the server has stopped reading.
constexpr Millis short_write_wait = 100ms;

std::string command_lines(const Strings& commands) { return join(commands, "\r\n") + "\r\n"; }

} // namespace

SmtpReply SmtpClient::exchange(std::string_view command, Millis patience) {
    if (auto reply = collect(command, patience)) return std::move(*reply);
    if (status_ != LinkStatus::ok) return {LinkStatus::closed};
    const auto deadline = deadline_in(patience);
    if (!command.empty()) send({std::string(command)}, deadline);
    return read_reply(deadline);
}

void SmtpClient::send_ahead(const Strings& commands) {
    send(commands, deadline_in(short_write_wait));
    if (status_ == LinkStatus::ok) acknowledge_at_once(stream().fd());
    ahead_.assign(commands.begin(), commands.end());
}

std::optional<SmtpReply> SmtpClient::collect(std::string_view command, Millis patience) {
    if (ahead_.empty() || ahead_.front() != command) return std::nullopt;
    ahead_.pop_front();
    auto reply = read_reply(deadline_in(patience));
    if (status_ != LinkStatus::ok || !ahead_.empty()) return reply;
    // With more replies than commands, nobody can say which belongs to which. A 421 may come at any time.
    const auto surplus = stream().buffered();
    return surplus.empty() || surplus.starts_with("421") ? reply : SmtpReply{status_ = LinkStatus::malformed};
}

void SmtpClient::hang_up(const Strings& commands) {
    if (stream_) stream_->write(command_lines(commands), deadline_in(short_write_wait));
    stream_.reset();
    status_ = LinkStatus::closed;
}

std::string SmtpClient::start_checked_tls(const std::string& host, const TlsFiles& files, Millis patience) {
    auto fault = status_ == LinkStatus::ok ? stream_.value().start_checked_tls(host, files, deadline_in(patience))
                                           : "the connection is closed";
    if (fault.empty()) return fault;
    status_ = LinkStatus::tls_failed;
    stream_.reset();
    return fault;
}

LinkStatus SmtpClient::start_tls(const std::string& server_name, Millis patience) {
    if (status_ != LinkStatus::ok) return LinkStatus::closed;
    status_ = stream_.value().start_client_tls(server_name, deadline_in(patience));
    if (status_ != LinkStatus::ok) stream_.reset();
    return status_;
}

LinkStatus SmtpClient::send_data(std::string_view bytes, Millis patience) {
    if (status_ == LinkStatus::ok) status_ = stream_.value().write(bytes, deadline_in(patience));
    return status_;
}

bool SmtpClient::is_sound() const {
    return status_ == LinkStatus::ok && stream().buffered().empty() &&
           !wait_until_ready(stream().fd(), POLLIN, SteadyClock::now());
}

void SmtpClient::send(const Strings& commands, Deadline deadline) {
    if (status_ != LinkStatus::ok) return;
    const auto holds_line_end = [](const auto& command) { return command.find_first_of("\r\n") != std::string::npos; };
    if (!ahead_.empty() || !stream().buffered().empty()) {
        // That text would be taken for the reply to these commands.
        status_ = LinkStatus::malformed;
        sending_fault_ = "it sent text that was not asked for";
    } else if (std::ranges::any_of(commands, holds_line_end)) {
        status_ = LinkStatus::malformed;
        sending_fault_ = "an address holds a line end";
    } else if (status_ = stream_.value().write(command_lines(commands), deadline); status_ != LinkStatus::ok) {
        sending_fault_ = "the connection broke";
    }
}

SmtpReply SmtpClient::read_reply(Deadline deadline) {
    SmtpReplyParser parser;
    for (std::string line; status_ == LinkStatus::ok;) {
        status_ = stream_.value().read_line(line, max_reply_line_length, deadline);
        if (auto reply = status_ == LinkStatus::ok ? parser.take(line) : std::nullopt) {
            status_ = reply->status;
            return std::move(*reply);
        }
    }
    return {status_};
}

Dialer::Dialed TcpDialer::dial(const Endpoint& endpoint, Millis patience) {
    auto [status, socket] = connect_tcp(endpoint, deadline_in(patience));
    if (status != LinkStatus::ok) return {status};
    return {status, std::make_unique<SmtpClient>(std::move(socket))};
}

Dialer::Raced TcpDialer::race(const Endpoint& first, Millis patience, const Rivals& rivals) {
    auto [attempts, socket] = race_connections(first, patience, rivals);
    return {std::move(attempts), socket ? std::make_unique<SmtpClient>(std::move(socket)) : nullptr};
}

bool TcpDialer::is_own_address(const IpAddress& address) {
    const auto own = interface_addresses();
    return std::find(own.begin(), own.end(), address) != own.end();
}

std::string TcpDialer::host_name() {
    std::array<char, HOST_NAME_MAX + 1> name{};
    gethostname(name.data(), name.size() - 1);
    return parse_domain(name.data()).value_or("localhost");
}

} // namespace wcsap
