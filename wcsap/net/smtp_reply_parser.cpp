#include "wcsap/net/smtp_reply_parser.h"

namespace wcsap {

std::optional<SmtpReply> SmtpReplyParser::take(std::string_view line) {
    size_ += line.size();
    if (line.size() > max_reply_line_length || size_ > max_reply_size || lines_.size() == max_reply_lines)
        return SmtpReply{LinkStatus::too_long};
    const bool coded = line.size() >= 3 && all_digits(line.substr(0, 3)) && line[0] >= '2' && line[0] <= '5';
    const char separator = line.size() > 3 ? line[3] : ' ';
    // Lines that disagree on their class prove nothing either way.
    if (!coded || (separator != ' ' && separator != '-') || (!lines_.empty() && lines_.front()[0] != line[0]))
        return SmtpReply{LinkStatus::malformed};
    lines_.emplace_back(line);
    if (separator == '-') return std::nullopt;
    return SmtpReply{LinkStatus::ok, std::move(lines_)};
}

} // namespace wcsap
