#pragma once

#include "wcsap/core/smtp.h"

namespace wcsap {

constexpr std::size_t max_reply_line_length = 2048;
constexpr std::size_t max_reply_lines = 100;
constexpr std::size_t max_reply_size = 16384;

/// Puts one reply together from its lines (RFC 5321 4.2).
class SmtpReplyParser {
public:
    /// Takes a line without its end. Gives the reply once it is whole, malformed or too long.
    std::optional<SmtpReply> take(std::string_view line);

private:
    Strings lines_;
    std::size_t size_ = 0;
};

} // namespace wcsap
