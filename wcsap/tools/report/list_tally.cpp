#include "wcsap/tools/report/list_tally.h"

#include <utility>

namespace wcsap::tools {

ListTally::ListTally(const RblSettings& settings, Figures& figures) {
    for (const auto& configured : settings.sites) {
        const ListSite site(configured, settings.reject_codes);
        entries_.push_back({site, site.question("").shown(), site.state_key(), site.never_listed().shown(),
                            site.always_listed().shown(), figures.lists[std::ssize(entries_)]});
    }
}

void ListTally::add(const CallRecord& record) {
    for (const auto& test : record.tests) {
        for (const auto& evidence : test.evidence) {
            if (const auto* dns = std::get_if<DnsEvidence>(&evidence.fact); dns != nullptr && test.name == "RBL")
                add_answer(*dns);
            if (const auto* state = std::get_if<StateEvidence>(&evidence.fact))
                for (auto& entry : entries_)
                    if (state->key == entry.state_key && state->stored.value)
                        entry.part.stored = SiteRecord::decode(state->stored.value);
        }
    }
    for (auto& entry : entries_) close_call(entry, record.started);
}

void ListTally::add_answer(const DnsEvidence& dns) {
    if (dns.type != DnsType::a) return;
    // One zone may lie below another, and two entries may share one.
    std::size_t longest = 0;
    for (const auto& entry : entries_)
        if (dns.name.ends_with(entry.suffix)) longest = std::max(longest, entry.suffix.size());
    for (auto& entry : entries_) {
        if (entry.suffix.size() != longest || !dns.name.ends_with(entry.suffix)) continue;
        auto& part = entry.part;
        if (dns.name == entry.never_listed) {
            part.trust.see_never_listed(entry.site, dns.answer);
        } else if (dns.name == entry.always_listed) {
            part.trust.see_always_listed(entry.site, dns.answer);
        } else {
            const auto reading = entry.site.read(dns.answer);
            part.asked = true;
            part.listed = part.listed || !reading.listings.empty();
            part.refused = part.refused || reading.is_refusal();
            part.failed = part.failed || part.refused || dns.answer.unknown();
            if (!dns.answer.cached && dns.answer.status != DnsStatus::failed) entry.totals.times.add(dns.answer.took);
        }
    }
}

void ListTally::close_call(Entry& entry, WallTime time) {
    const auto part = std::exchange(entry.part, {});
    const auto stored = part.stored.value_or(SiteRecord{});
    const bool suspended = part.trust.is_suspended(stored);
    if (part.asked) {
        ++entry.totals.asked;
        if (part.listed && part.trust.believes_listing(stored))
            ++entry.totals.hits;
        else if (part.failed || part.listed || suspended)
            ++entry.totals.failures;
    }
    // A call that merely read the list's record does not show that a refusal has ended.
    const bool resting = stored.rests_until > time;
    if (time < entry.totals.health_as_of || !(part.asked || part.trust.tested() || resting || suspended)) return;
    entry.totals.health_as_of = time;
    entry.totals.health = resting ? "resting" : part.refused ? "refusing" : name_of(part.trust.health(stored));
}

} // namespace wcsap::tools
