#pragma once

#include <string>
#include <string_view>

namespace wcsap {

/// Twice RFC 5321's minimum for a path: forwarders and lists make longer addresses than it asks for.
constexpr std::size_t max_address_length = 512;

/// An envelope address. Both parts are empty for the null sender.
struct Mailbox {
    std::string local;  ///< Without quoting.
    std::string domain; ///< Canonical, or an address literal.

    /// By RFC 5321 4.1.2 and RFC 6531 3.3, with or without `<>`. Stray dots pass, because mobile carriers have issued
    /// such addresses. Throws BadValue.
    static Mailbox parse(std::string_view text);
    /// Never fails: what the grammar refuses is split at its last `@`.
    static Mailbox parse_loosely(std::string_view text);
    /// For an address whose quoting the mail server has removed.
    static Mailbox from_unquoted(std::string_view text);

    [[nodiscard]] bool is_null() const { return local.empty() && domain.empty(); }
    /// `local@domain` without quoting, as rules and lists see it.
    [[nodiscard]] std::string text() const;
    /// As it goes between `<` and `>`: quoted where the grammar needs it.
    [[nodiscard]] std::string wire() const;
    /// bob@ for bob+shop@. A `+` at the start is part of the name.
    [[nodiscard]] Mailbox without_extension() const;

    bool operator==(const Mailbox&) const = default;
};

/// The path alone, for one that was copied with what follows it in MAIL or RCPT, such as `SIZE=782`.
std::string_view without_esmtp_parameters(std::string_view text);

} // namespace wcsap
