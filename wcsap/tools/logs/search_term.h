#pragma once

#include "wcsap/core/ip_address.h"
#include "wcsap/core/mailbox.h"

#include <optional>

namespace wcsap::tools {

/// What an operator typed to find something: an IP address or network, a mail address, or a name.
class SearchTerm {
public:
    /// Throws BadValue.
    explicit SearchTerm(std::string_view text);

    /// Each takes the text as a caller gave it, in any spelling.
    [[nodiscard]] bool matches_ip(std::string_view address) const;
    [[nodiscard]] bool matches_mailbox(std::string_view address) const;
    /// A domain covers all below it.
    [[nodiscard]] bool matches_name(std::string_view name) const;

    /// Whether the two networks share an address.
    [[nodiscard]] bool overlaps(const IpNetwork& network) const;

private:
    std::optional<IpNetwork> network_;
    std::optional<Mailbox> mailbox_;
    std::string domain_;
};

} // namespace wcsap::tools
