#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace re2 {
class RE2;
}

namespace wcsap {

/// A regular expression of a rule or a list: RE2, in any letter case, matching anywhere in the text.
class Expression {
public:
    /// Throws BadValue.
    explicit Expression(std::string_view text);
    [[nodiscard]] bool is_found_in(std::string_view text) const;

    struct Slashed {
        std::string_view text;
        std::size_t written_length;
    };
    /// Reads `/text/` or `/text/flags` at the start of the line, up to a blank or its end.
    static std::optional<Slashed> slashed_at(std::string_view line);

private:
    std::shared_ptr<const re2::RE2> compiled_;
};

} // namespace wcsap
