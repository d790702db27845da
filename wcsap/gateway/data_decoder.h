#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace wcsap::gateway {

/// Turns what follows DATA into the message. Only CRLF . CRLF ends it (RFC 5321 4.1.1.4). Any other line end comes
/// out as CRLF, so that after dot-stuffing no server can find an end where we found none.
class DataDecoder {
public:
    /// Appends to `message`. Gives the number of bytes used: all, unless the end is among them.
    std::size_t take(std::string_view wire, std::string& message);

    [[nodiscard]] bool finished() const { return state_ == State::finished; }
    [[nodiscard]] bool saw_bare_line_end() const { return saw_bare_line_end_; }
    /// With its line end.
    [[nodiscard]] std::uint64_t longest_line() const { return longest_line_; }

private:
    enum class State { after_crlf, after_dot, after_dot_cr, in_line, after_cr, after_lf, after_lf_dot, finished };

    /// Each gives the number of bytes used, which is 0 if it only changed the state.
    std::size_t step(std::string_view wire, std::string& message);
    std::size_t copy_text(std::string_view wire, std::string& message);
    void end_line(std::string& message, State next);

    State state_ = State::after_crlf;
    bool saw_bare_line_end_ = false;
    std::uint64_t line_length_ = 0;
    std::uint64_t longest_line_ = 0;
};

} // namespace wcsap::gateway
