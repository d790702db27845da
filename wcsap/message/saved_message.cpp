#include "wcsap/message/saved_message.h"

#include "wcsap/core/text.h"

#include <utility>

namespace wcsap {
namespace {

constexpr std::size_t longest_mbox_line = 2000;

/// "From : ann" is a header in the old form (RFC 5322 4.5.2).
bool is_mbox_line(std::string_view line) {
    return line.starts_with("From ") && line.ends_with('\n') && !trim(line.substr(5)).starts_with(':');
}

} // namespace

std::string SavedMessageDecoder::take(std::string_view piece) {
    std::string message;
    while (state_ == State::in_first_line && !piece.empty()) {
        first_line_ += piece.front();
        piece.remove_prefix(1);
        if (first_line_.ends_with('\n') || first_line_.size() > longest_mbox_line) message = end_first_line();
    }
    convert(piece, message);
    return message;
}

std::string SavedMessageDecoder::finish() {
    auto message = state_ == State::in_first_line ? end_first_line() : "";
    if (std::exchange(state_, State::at_line_start) != State::at_line_start) message += "\r\n";
    return message;
}

std::string SavedMessageDecoder::end_first_line() {
    state_ = State::at_line_start;
    std::string message;
    if (!is_mbox_line(first_line_)) convert(first_line_, message);
    return message;
}

void SavedMessageDecoder::convert(std::string_view piece, std::string& message) {
    for (const char c : piece) {
        if (c == '\n' || (state_ == State::after_cr && c != '\r')) message += "\r\n";
        if (c != '\r' && c != '\n') message += c;
        state_ = c == '\r' ? State::after_cr : c == '\n' ? State::at_line_start : State::in_line;
    }
}

} // namespace wcsap
