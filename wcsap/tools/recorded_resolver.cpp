#include "filters/saprbl/list_site.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/format.h"
#include "wcsap/net/dns_resolver.h"
#include "wcsap/tools/recorded_world.h"

#include <algorithm>

namespace wcsap::tools {
namespace {

std::string shown(DnsType type, const std::string& name) { return format("{} {}", name_of(type), name); }

Undetermined longer_wait(const DnsEvidence& dns) {
    return {"a DNS time-out that other time limits might change", shown(dns.type, dns.name)};
}

} // namespace

DnsAnswer RecordedResolver::lookup(const DnsQuestion& question, Millis patience) {
    const auto piece = std::find_if(pieces_.begin(), pieces_.end(), [&](const auto& candidate) {
        return candidate.fact->type == question.type && candidate.fact->name == question.shown();
    });
    if (piece == pieces_.end()) {
        if (is_advisory(question)) return {DnsStatus::failed};
        throw Undetermined("a DNS answer that was not recorded", shown(question.type, question.shown()));
    }
    const auto& answer = piece->fact->answer;
    if (answer.status == DnsStatus::abandoned) return abandon_again(*piece, patience);
    // An answer that was asked for early came while the call waited for others, but not before it took its time.
    const auto outstanding = answer.took - clock_.now();
    if (clock_.runs_out(std::max(std::min(piece->waited, answer.took), outstanding), patience, question.shown()))
        return {.status = DnsStatus::abandoned, .took = patience};
    if (!fits_timeout(answer)) throw longer_wait(*piece->fact);
    clock_.pass(std::max(piece->waited, outstanding));
    return answer;
}

DnsAnswer RecordedResolver::abandon_again(const Piece<DnsEvidence>& piece, Millis patience) {
    // A question's own time leaves out the moments in which the resolver was not listening.
    constexpr Millis not_listening = 100ms;
    const auto watched = std::max(piece.waited, piece.fact->answer.took);
    const bool ends_as_then = clock_.now() + patience <= piece.at + RecordedClock::rounding;
    if (patience > watched + (ends_as_then ? not_listening : RecordedClock::rounding)) throw longer_wait(*piece.fact);
    clock_.pass(piece.waited <= patience + not_listening ? std::max(piece.waited, patience) : patience);
    return piece.fact->answer;
}

/// A list's own words only adorn the reply, and its recorded health stands in for its test entries.
bool RecordedResolver::is_advisory(const DnsQuestion& question) const {
    return std::any_of(settings_.rbl.sites.begin(), settings_.rbl.sites.end(), [&](const RblSite& site) {
        if (!is_within(question.name, site.zone)) return false;
        const ListSite list(site, {});
        const auto is_its_listing = [&](const auto& piece) {
            return piece.fact->name == question.shown() && piece.fact->answer.found();
        };
        if (question.type == DnsType::txt) return std::any_of(pieces_.begin(), pieces_.end(), is_its_listing);
        return question == list.never_listed() || question == list.always_listed();
    });
}

/// Whether the query would have ended in the same way under today's DNSTimeout.
bool RecordedResolver::fits_timeout(const DnsAnswer& answer) const {
    const auto timeout = settings_.dns.timeout;
    if (answer.status != DnsStatus::timeout && answer.took <= 2 * timeout) return true;
    const auto servers = std::ssize(settings_.dns.servers.empty() ? system_dns_servers() : settings_.dns.servers);
    if (answer.status != DnsStatus::timeout) return answer.took <= std::max<std::ptrdiff_t>(servers, 2) * timeout;
    // A lone server gets two tries. Of several, all but the last may refuse at once.
    return answer.took + RecordedClock::rounding >= (servers == 1 ? 2 : 1) * timeout;
}

} // namespace wcsap::tools
