#pragma once

#include "wcsap/core/ip_address.h"
#include "wcsap/core/text.h"
#include "wcsap/core/time.h"

#include <memory>

namespace wcsap {

/// How one step on a connection went.
enum class LinkStatus { ok, refused, no_route, timeout, closed, malformed, too_long, tls_failed };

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

/// A connection to a mail server. After any status but `ok` it is closed, so a late reply is never read.
class SmtpLink {
public:
    virtual ~SmtpLink() = default;
    /// Sends the command and reads its reply. An empty command reads the greeting.
    virtual SmtpReply exchange(std::string_view command, Millis patience) = 0;
    /// The handshake that follows a 220 to STARTTLS.
    virtual LinkStatus start_tls(const std::string& server_name, Millis patience) = 0;
};

class Dialer {
public:
    struct Dialed {
        LinkStatus status = LinkStatus::ok;
        std::unique_ptr<SmtpLink> link{};
    };

    virtual ~Dialer() = default;
    virtual Dialed dial(const Endpoint& endpoint, Millis patience) = 0;
    virtual bool is_own_address(const IpAddress& address) = 0;
    virtual std::string host_name() = 0;
};

} // namespace wcsap
