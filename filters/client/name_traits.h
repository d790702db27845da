#pragma once

#include "wcsap/core/ip_address.h"

namespace wcsap {

/// What a reverse name says of its host. Only whole tokens left of the registered domain count.
struct NameTraits {
    /// Such as "mail" or "static".
    std::string server_word;
    /// Says that addresses change hands, such as "dhcp".
    std::string dynamic_word;
    /// Names an access line, such as "dsl".
    std::string access_word;
    bool embeds_address = false;
    bool numbered = false;

    static NameTraits of(const std::string& name, const IpAddress& address);
    /// Whether the name alone marks an end user's machine. A generic name does not: hosting firms use those too.
    [[nodiscard]] bool is_end_user() const;
    /// Whether neighbours with names of the same pattern would settle it, given the quality of the greeting.
    [[nodiscard]] bool hangs_on_neighbours(bool greets_like_a_server) const;
};

/// Whether a greeting is a host name with a domain, as a server's is.
bool is_full_name(const std::string& helo);

/// Whether two different names differ only in their numbers.
bool have_same_pattern(const std::string& one, const std::string& other);

} // namespace wcsap
