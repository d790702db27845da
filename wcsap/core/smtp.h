#pragma once

#include "wcsap/core/ip_address.h"
#include "wcsap/core/text.h"
#include "wcsap/core/time.h"

#include <functional>
#include <memory>

namespace wcsap {

/// How one step on a connection went.
enum class LinkStatus {
    ok,
    refused,
    no_route,
    timeout,
    closed,
    malformed,
    too_long,
    tls_failed,
    slow,     ///< The connection is still being waited for, and a rival may start.
    overtaken ///< A rival answered first.
};

std::string_view name_of(LinkStatus status);
std::optional<LinkStatus> parse_link_status(std::string_view name);

struct SmtpReply {
    LinkStatus status = LinkStatus::ok;
    /// With their codes and without line ends. Empty unless a whole reply came.
    Strings lines{};

    /// 0 if there is no reply.
    [[nodiscard]] int code() const;
    [[nodiscard]] bool positive() const { return code() / 100 == 2; }
    [[nodiscard]] bool permanent() const { return code() / 100 == 5; }
    /// The RFC 3463 code, such as "5.1.1", or nothing.
    [[nodiscard]] std::string enhanced_status() const;
    /// The code and the lines' text as one line, or what went wrong.
    [[nodiscard]] std::string summary() const;
    /// Whether an EHLO reply names the extension.
    [[nodiscard]] bool offers(std::string_view keyword) const;
    bool operator==(const SmtpReply&) const = default;
};

bool is_enhanced_status(std::string_view text);

/// A connection to a mail server. After any status but `ok` it reads no more, so a late reply is never taken.
class SmtpLink {
public:
    virtual ~SmtpLink() = default;
    /// Sends the command and reads its reply. An empty command reads the greeting.
    virtual SmtpReply exchange(std::string_view command, Millis patience) = 0;
    /// Sends commands as one group (RFC 2920). Their replies are then taken in order, by exchange() or collect().
    virtual void send_ahead(const Strings& commands) = 0;
    /// The reply to a command if it is the next of those sent ahead. Sends nothing.
    virtual std::optional<SmtpReply> collect(std::string_view command, Millis patience) = 0;
    /// Sends the last commands and closes, without waiting for replies.
    virtual void hang_up(const Strings& commands) = 0;
    /// The handshake that follows a 220 to STARTTLS.
    virtual LinkStatus start_tls(const std::string& server_name, Millis patience) = 0;
};

class Dialer {
public:
    struct Dialed {
        LinkStatus status = LinkStatus::ok;
        std::unique_ptr<SmtpLink> link{};
    };

    struct Attempt {
        Endpoint endpoint;
        LinkStatus status = LinkStatus::ok;
    };
    struct Raced {
        /// At least one. If there is a link, it is the last one's.
        std::vector<Attempt> attempts;
        std::unique_ptr<SmtpLink> link{};
    };
    /// Gives another endpoint of the same host, which is then dialed, or nothing.
    using Rivals = std::function<std::optional<Endpoint>()>;

    virtual ~Dialer() = default;
    virtual Dialed dial(const Endpoint& endpoint, Millis patience) = 0;
    /// Dials `first`, and while that is slow, its rivals beside it (RFC 8305). By default, `first` alone.
    virtual Raced race(const Endpoint& first, Millis patience, const Rivals& rivals);
    virtual bool is_own_address(const IpAddress& address) = 0;
    virtual std::string host_name() = 0;
};

} // namespace wcsap
