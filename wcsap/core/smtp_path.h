#pragma once

#include "wcsap/core/ip_address.h"
#include "wcsap/core/text.h"

namespace wcsap {

/// Who handed the message over.
struct SmtpClientInfo {
    IpAddress address;
    std::uint16_t port = 0;
    /// Its confirmed reverse name; empty if it has none.
    std::string name{};
    /// Whether the name is empty only because it could not be looked up.
    bool name_unknown = false;
    std::string helo{};
    bool extended = true;
    /// Empty unless it authenticated.
    std::string login{};
    /// What its PTR record says, confirmed or not. Nothing if that could not be looked up. Held mail does not keep it.
    std::optional<std::string> reverse_name{};
};

/// The argument of MAIL or RCPT.
struct SmtpPath {
    /// As it goes between `<` and `>`; empty for the null sender.
    std::string address{};
    /// Such as BODY=8BITMIME or NOTIFY=NEVER.
    Strings parameters{};
    bool operator==(const SmtpPath&) const = default;
};

} // namespace wcsap
