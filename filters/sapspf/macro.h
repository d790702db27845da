#pragma once

#include "wcsap/core/text.h"

#include <functional>

namespace wcsap::spf {

/// A macro-string (RFC 7208 7.1).
class MacroString {
public:
    enum class Grammar { domain_spec, modifier_value, explanation };
    /// Gives the value of a macro letter, which is in lower case.
    using Values = std::function<std::string(char)>;

    /// Throws BadValue.
    static MacroString parse(std::string_view text, Grammar grammar);
    [[nodiscard]] std::string expand(const Values& values) const;
    /// As a name to look up: lower case, and shortened from the left to fit (RFC 7208 7.3).
    [[nodiscard]] std::string expand_name(const Values& values) const;
    [[nodiscard]] bool empty() const { return pieces_.empty(); }
    [[nodiscard]] bool has_macros() const;
    /// Whether the client's address or its confirmed name is part of it.
    [[nodiscard]] bool names_client() const;
    /// Whether it ends in the HELO name or the local part, so that a forger can point it at a domain of his own.
    [[nodiscard]] bool is_chosen_by_client() const;

private:
    struct Piece {
        std::string literal{};
        /// Zero for literal text.
        char letter = 0;
        std::size_t parts_kept = SIZE_MAX;
        bool reversed = false;
        std::string delimiters = ".";
    };

    static Piece parse_macro(std::string_view inside, Grammar grammar);
    static std::string transform(const Piece& macro, std::string value);

    std::vector<Piece> pieces_;
};

} // namespace wcsap::spf
