#include "wcsap/gateway/data_decoder.h"

#include <algorithm>

namespace wcsap::gateway {

std::size_t DataDecoder::take(std::string_view wire, std::string& message) {
    std::size_t used = 0;
    while (used < wire.size() && !finished()) used += step(wire.substr(used), message);
    return used;
}

std::size_t DataDecoder::step(std::string_view wire, std::string& message) {
    const char next = wire.front();
    switch (state_) {
    case State::after_crlf: state_ = next == '.' ? State::after_dot : State::in_line; return next == '.' ? 1 : 0;
    case State::after_dot:
        if (next == '\n') copy_text(".", message);
        state_ = next == '\r' ? State::after_dot_cr : State::in_line;
        return next == '\r' ? 1 : 0;
    case State::after_dot_cr:
        if (next != '\n') copy_text(".", message);
        state_ = next == '\n' ? State::finished : State::after_cr;
        return next == '\n' ? 1 : 0;
    case State::after_lf:
        state_ = next == '.' ? State::after_lf_dot : State::in_line;
        return next == '.' ? copy_text(".", message) : 0;
    case State::after_lf_dot:
        // A client that ends its lines with LF stuffs dots there too. A single dot shows that this one does not.
        state_ = State::in_line;
        return next == '.' ? 1 : 0;
    case State::after_cr:
        // CR CR LF is one line end: as two, it would end the header early.
        if (next == '\r')
            saw_bare_line_end_ = true;
        else
            end_line(message, next == '\n' ? State::after_crlf : State::in_line);
        return next == '\r' || next == '\n' ? 1 : 0;
    default: return copy_text(wire, message);
    }
}

std::size_t DataDecoder::copy_text(std::string_view wire, std::string& message) {
    std::size_t length = 0;
    for (const char c : wire) {
        if (c == '\r' || c == '\n') break;
        ++length;
    }
    message.append(wire, 0, length);
    line_length_ += length;
    if (length == wire.size()) return length;
    if (wire[length] == '\r')
        state_ = State::after_cr;
    else
        end_line(message, State::after_lf);
    return length + 1;
}

void DataDecoder::end_line(std::string& message, State next) {
    message += "\r\n";
    longest_line_ = std::max(longest_line_, line_length_ + 2);
    line_length_ = 0;
    saw_bare_line_end_ = saw_bare_line_end_ || next != State::after_crlf;
    state_ = next;
}

} // namespace wcsap::gateway
