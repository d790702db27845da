#pragma once

#include "filters/saprbl/site_record.h"
#include "wcsap/config/sections/rbl.h"

namespace wcsap {

/// One DNS list: how to ask it, and what its answers mean.
class ListSite {
public:
    struct Reading {
        /// The answers that mean "listed".
        Strings listings;
        /// Those by which the list refuses us, or shows that it is no list any more.
        Strings errors;
        /// Those outside its codes.
        Strings strays;

        [[nodiscard]] bool is_refusal() const { return listings.empty() && !errors.empty(); }
    };

    ListSite(RblSite site, const std::vector<IpRange>& usual_codes);

    [[nodiscard]] const RblSite& settings() const { return site_; }
    [[nodiscard]] const std::string& name() const { return site_.name; }
    [[nodiscard]] std::string state_key() const { return std::string(SiteRecord::key_prefix) + site_.name; }
    /// `prefix` is a reversed address or a domain.
    [[nodiscard]] DnsQuestion question(const std::string& prefix, DnsType type = DnsType::a) const;
    /// RFC 5782 5: the entry that every list has, and the one that none may have.
    [[nodiscard]] DnsQuestion always_listed() const { return question(site_.lists_addresses() ? "2.0.0.127" : "test"); }
    [[nodiscard]] DnsQuestion never_listed() const {
        return question(site_.lists_addresses() ? "1.0.0.127" : "invalid");
    }
    [[nodiscard]] Reading read(const DnsAnswer& answer) const;

private:
    RblSite site_;
};

} // namespace wcsap
