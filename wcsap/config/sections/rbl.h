#pragma once

#include "wcsap/core/ip_address.h"
#include "wcsap/core/time.h"

#include <vector>

namespace wcsap {

struct RblSite {
    /// What the list is asked about.
    enum class Subject { client_address, sender_domain, helo_name, client_name };

    /// May hold an access key: never show it.
    std::string zone;
    std::string name;
    /// The part of the zone to remove from anything the list says; empty if it has no key.
    std::string secret;
    /// Empty: the default for this kind of list.
    std::vector<IpRange> codes;
    /// For a list whose answers are sums of bits: those of the last octet that mean "listed". Zero: no such list.
    int mask = 0;
    std::vector<Subject> subjects{Subject::client_address};
    bool allows = false;
    /// Points for a listing, in place of a decision.
    std::optional<int> weight;

    /// `zone [option=value]...`. Throws BadValue, whose text never holds the zone.
    static RblSite parse(std::string_view text);
    [[nodiscard]] bool lists_addresses() const { return subjects.front() == Subject::client_address; }
};

struct RblSettings {
    bool enabled = false;
    std::vector<RblSite> sites;
    std::vector<IpRange> reject_codes;
    Millis slow_limit{};
    Millis rest_time{};
};

} // namespace wcsap
