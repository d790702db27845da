#pragma once

#include <string>
#include <string_view>

namespace wcsap {

/// Doubles the dots that begin lines (RFC 5321 4.5.2).
class DotStuffer {
public:
    void append(std::string_view piece, std::string& wire);
    [[nodiscard]] std::string_view ending() const { return at_line_start_ ? ".\r\n" : "\r\n.\r\n"; }

private:
    bool at_line_start_ = true;
};

} // namespace wcsap
