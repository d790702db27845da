#include "filters/saprbl/list_trust.h"

namespace wcsap {

void ListTrust::see_never_listed(const ListSite& site, const DnsAnswer& answer) {
    const bool listed = !site.read(answer).listings.empty();
    if (listed) tested_ = SiteRecord::Health::lists_everything;
    vouched_ = !listed && !answer.unknown();
}

void ListTrust::see_always_listed(const ListSite& site, const DnsAnswer& answer) {
    if (tested_ || answer.unknown()) return;
    const bool listed = answer.records.size() > site.read(answer).errors.size();
    tested_ = listed ? SiteRecord::Health::good : SiteRecord::Health::no_test_entry;
}

std::optional<DnsAnswer> ListTrust::neutral_answer(const ListSite& site, const DnsQuestion& question) {
    if (question == site.never_listed()) return DnsAnswer{DnsStatus::no_domain};
    if (question == site.always_listed()) return DnsAnswer{DnsStatus::failed};
    return std::nullopt;
}

} // namespace wcsap
