#pragma once

#include <string>
#include <string_view>

namespace wcsap {

/// A blank, or part of a folded line's end.
constexpr bool is_folding_space(char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\n'; }
std::string_view trim_folding_space(std::string_view text);

/// Reads the value of a structured header field by RFC 5322 3.2, in time that is linear in its length. A bracket or
/// quote that is never closed is an ordinary character, so it hides nothing.
class FieldScanner {
public:
    explicit FieldScanner(std::string_view text) : rest_(text) {}

    /// Passes over blanks, folding and comments, and tells whether there were any.
    bool skip_space();
    [[nodiscard]] bool at_end() const { return rest_.empty(); }
    [[nodiscard]] std::string_view rest() const { return rest_; }
    /// Takes this character if it is next.
    bool take(char wanted);
    void skip(std::size_t count) { rest_.remove_prefix(count); }
    /// Takes the characters that pass.
    std::string_view take_while(bool (*passes)(char));
    /// If a quoted string is next, takes it and adds its content to `text`.
    bool take_quoted(std::string& text);

private:
    bool skip_comment();

    std::string_view rest_;
    bool comments_close_ = true;
    bool quotes_close_ = true;
};

} // namespace wcsap
