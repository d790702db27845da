#include "wcsap/net/smtp_client.h"

#include "wcsap/core/domain.h"
#include "wcsap/net/smtp_reply_parser.h"

#include <algorithm>
#include <climits>
#include <unistd.h>

namespace wcsap {
namespace {

class TcpLink final : public SmtpLink {
public:
    explicit TcpLink(FileDescriptor socket) : stream_(std::in_place, std::move(socket)) {}

    SmtpReply exchange(std::string_view command, Millis patience) override {
        const auto deadline = deadline_in(patience);
        SmtpReply reply{send(command, deadline)};
        if (reply.status == LinkStatus::ok) reply = read_smtp_reply(*stream_, deadline);
        if (reply.status != LinkStatus::ok) stream_.reset();
        return reply;
    }

    LinkStatus start_tls(const std::string& server_name, Millis patience) override {
        const auto status =
            stream_ ? stream_->start_client_tls(server_name, deadline_in(patience)) : LinkStatus::closed;
        if (status != LinkStatus::ok) stream_.reset();
        return status;
    }

private:
    LinkStatus send(std::string_view command, Deadline deadline) {
        if (!stream_) return LinkStatus::closed;
        if (command.empty()) return LinkStatus::ok;
        // Text that came unasked would be taken for the reply to this command.
        if (!stream_->buffered().empty() || command.find_first_of("\r\n") != std::string_view::npos)
            return LinkStatus::malformed;
        return stream_->write(std::string(command) + "\r\n", deadline);
    }

    std::optional<Stream> stream_;
};

} // namespace

SmtpReply read_smtp_reply(Stream& stream, Deadline deadline) {
    SmtpReplyParser parser;
    for (std::string line;;) {
        if (const auto status = stream.read_line(line, max_reply_line_length, deadline); status != LinkStatus::ok)
            return {status};
        if (auto reply = parser.take(line)) return std::move(*reply);
    }
}

Dialer::Dialed TcpDialer::dial(const Endpoint& endpoint, Millis patience) {
    auto [status, socket] = connect_tcp(endpoint, deadline_in(patience));
    if (status != LinkStatus::ok) return {status};
    return {status, std::make_unique<TcpLink>(std::move(socket))};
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
