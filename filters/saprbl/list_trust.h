#pragma once

#include "filters/saprbl/list_site.h"

namespace wcsap {

/// The rule for believing a listing, by a list's test entries (RFC 5782 5). One of these serves one list in one call.
class ListTrust {
public:
    /// Takes the answer to the site's never_listed().
    void see_never_listed(const ListSite& site, const DnsAnswer& answer);
    /// Takes the answer to the site's always_listed().
    void see_always_listed(const ListSite& site, const DnsAnswer& answer);

    /// What this call has found out, if anything.
    [[nodiscard]] std::optional<SiteRecord::Health> tested() const { return tested_; }
    /// Whether the list answered for its never-listed entry, and did not list it.
    [[nodiscard]] bool is_vouched_for() const { return vouched_; }
    /// `known`, here and below, is what earlier calls found.
    [[nodiscard]] SiteRecord::Health health(const SiteRecord& known) const { return tested_.value_or(known.health); }
    [[nodiscard]] bool is_suspended(const SiteRecord& known) const {
        return health(known) == SiteRecord::Health::lists_everything;
    }
    /// No listing is believed without a look at the entry that must not exist.
    [[nodiscard]] bool believes_listing(const SiteRecord& known) const { return vouched_ && !is_suspended(known); }

    /// For a test entry that cannot be asked for any more: the answer that leaves the decision to the known health.
    /// Nothing for other questions.
    static std::optional<DnsAnswer> neutral_answer(const ListSite& site, const DnsQuestion& question);

private:
    std::optional<SiteRecord::Health> tested_;
    bool vouched_ = false;
};

} // namespace wcsap
