#pragma once

#include <string>
#include <string_view>

namespace wcsap {

/// Makes of a message in a file or a pipe the bytes that the gateway would have taken in: every line ends in CRLF, and
/// the "From " line of an mbox is gone.
class SavedMessageDecoder {
public:
    /// The input may be cut anywhere.
    [[nodiscard]] std::string take(std::string_view piece);
    /// What is left, with the last line's end.
    [[nodiscard]] std::string finish();

private:
    enum class State { in_first_line, at_line_start, in_line, after_cr };

    void convert(std::string_view piece, std::string& message);
    std::string end_first_line();

    State state_ = State::in_first_line;
    std::string first_line_;
};

} // namespace wcsap
