#pragma once

#include "wcsap/core/text.h"

namespace wcsap::rules {

/// Walks along one line of the rule file.
class Scanner {
public:
    Scanner(std::string_view line, std::string place) : line_(line), place_(std::move(place)) {}

    /// The offset of the next token.
    std::size_t mark();
    /// True at the line's end or at a comment.
    bool at_end();
    /// Takes a whole word, in any case, if it comes next.
    bool take_word(std::string_view word);
    bool take_symbol(std::string_view symbol);
    /// The text up to a blank, comma or bracket, which stays unread.
    std::string_view peek_token();
    /// A bare or quoted value. In quotes only `\"` is an escape, so that patterns keep their backslashes.
    std::string take_value(std::string_view what);
    /// Like take_value(), but a range may be written with blanks.
    std::string take_entry(std::string_view what);
    /// What is in `/text/`, if that comes next.
    std::optional<std::string_view> take_slashed();
    /// The name in `%NAME%`.
    std::optional<std::string_view> take_field_name();
    /// The rest of the line as prose.
    std::string_view take_prose();
    /// What is not read yet.
    [[nodiscard]] std::string_view rest() const { return line_.substr(next_); }
    /// Whether a blank stands before the next token.
    bool follows_blank() { return mark() > 0 && is_blank(line_[next_ - 1]); }
    /// "file:line".
    [[nodiscard]] const std::string& place() const { return place_; }

    /// Throws ConfigError with file, line and column.
    [[noreturn]] void fail_at(std::size_t offset, std::string_view why) const;
    [[noreturn]] void fail_expected(std::string_view what, const std::vector<std::string_view>& words = {});

private:
    std::string take_quoted();

    std::string_view line_;
    std::string place_;
    std::size_t next_ = 0;
};

} // namespace wcsap::rules
