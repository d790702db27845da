#pragma once

#include "wcsap/core/text.h"

namespace wcsap::dmarc {

/// The domains that a message's From headers show to its reader. Faulty headers are read as well, since mail
/// programs show those too.
struct Authors {
    static constexpr std::size_t most_domains = 8;

    /// Canonical and distinct.
    Strings domains{};
    /// Those of them that stand only in the name beside an <address>, as in: ann@example.net via Shop <a@shop.example>
    Strings strays{};
    bool has_field = false;
    bool has_several_fields = false;
    /// Some address has no domain that could be made out.
    bool has_unreadable = false;
    /// There may be more domains than were kept.
    bool is_excessive = false;

    /// Also behind a byte order mark or other bytes that mail programs pass over.
    static bool is_from(std::string_view field_name);
    /// `is_cut`: the value is only the start of the field's.
    void add_field(std::string_view value, bool is_cut = false);
    /// The domain, if there is one From header whose addresses have one domain. No other message can pass.
    [[nodiscard]] std::optional<std::string> sole_domain() const;
    bool operator==(const Authors&) const = default;
};

} // namespace wcsap::dmarc
