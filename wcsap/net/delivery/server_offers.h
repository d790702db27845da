#pragma once

#include "wcsap/core/smtp.h"

namespace wcsap {

/// What a server's EHLO reply names.
struct ServerOffers {
    bool size = false;
    bool eight_bit = false;
    bool utf8 = false;
    bool dsn = false;
    bool start_tls = false;
    /// 0 if it states none.
    std::uint64_t max_size = 0;
    /// The attributes that each command takes.
    Strings xforward{};
    Strings xclient{};

    static ServerOffers of(const SmtpReply& reply);
    /// Whether a parameter of MAIL or RCPT may be sent.
    [[nodiscard]] bool take(std::string_view parameter) const;
};

/// RFC 3461 4.
std::string to_xtext(std::string_view text);

} // namespace wcsap
