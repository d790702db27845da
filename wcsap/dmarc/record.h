#pragma once

#include "wcsap/dmarc/result.h"

namespace wcsap::dmarc {

/// A domain's DMARC record (RFC 9989 4.7).
struct Record {
    /// The psd tag.
    enum class Role { unstated, public_suffix, organization };

    /// Nothing if the record is too broken to be applied.
    std::optional<Policy> policy{};
    std::optional<Policy> for_subdomains{};
    std::optional<Policy> for_missing_subdomains{};
    bool strict_dkim = false;
    bool strict_spf = false;
    bool is_test = false;
    /// RFC 7489's pct is below 100.
    bool is_partial = false;
    Role role = Role::unstated;

    /// Nothing for text that is no DMARC record.
    static std::optional<Record> parse(std::string_view text);
};

} // namespace wcsap::dmarc
