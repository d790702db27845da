#include "filters/saprbl/list_site.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/format.h"
#include "wcsap/net/dns_resolver.h"
#include "wcsap/tools/replay/recorded_world.h"

#include <algorithm>

namespace wcsap::tools {
namespace {

std::string shown(DnsType type, const std::string& name) { return format("{} {}", name_of(type), name); }

Undetermined longer_wait(const DnsEvidence& dns) {
    return {"a DNS time-out that other time limits might change", shown(dns.type, dns.name)};
}

} // namespace

const Piece<DnsEvidence>* RecordedResolver::find(const DnsQuestion& question) const {
    const auto piece = std::find_if(pieces_.begin(), pieces_.end(), [&](const auto& candidate) {
        return candidate.fact->type == question.type && candidate.fact->name == question.shown();
    });
    return piece == pieces_.end() ? nullptr : &*piece;
}

void RecordedResolver::ask_early(const DnsQuestion& question, FollowUp /*follow_up*/) {
    hinted_at_.try_emplace(find(question), listened_);
}

Millis RecordedResolver::in_flight(const Piece<DnsEvidence>& piece) const {
    const auto hint = hinted_at_.find(&piece);
    return hint == hinted_at_.end() ? 0ms : listened_ - hint->second;
}

DnsAnswer RecordedResolver::lookup(const DnsQuestion& question, Millis patience) {
    const auto* piece = find(question);
    if (piece == nullptr) {
        if (question.presumed_absent) return {DnsStatus::no_data};
        if (is_advisory(question)) return {is_never_listed(question) ? DnsStatus::no_domain : DnsStatus::failed};
        throw Undetermined("a DNS answer that was not recorded", shown(question.type, question.shown()));
    }
    const auto began = clock_.now();
    auto answer = piece->fact->answer.status == DnsStatus::abandoned ? abandon_again(*piece, patience)
                                                                     : answer_again(*piece, patience);
    listened_ += clock_.now() - began;
    return answer;
}

DnsAnswer RecordedResolver::answer_again(const Piece<DnsEvidence>& piece, Millis patience) {
    const auto& answer = piece.fact->answer;
    // An answer that was asked for early came while the call waited for others, but not before it took its time.
    const auto needed = std::max(std::min(piece.waited, answer.took), answer.took - listened_);
    if (clock_.runs_out(needed, patience, piece.fact->name)) return {.status = DnsStatus::abandoned, .took = patience};
    // With no time left a question is not sent, so only a hint can have brought its answer.
    if (patience == 0ms && clock_.was_cut_short() && !answer.cached && in_flight(piece) <= answer.took)
        throw Undetermined("an answer that came close to the time limit", piece.fact->name);
    if (!fits_timeout(answer)) throw longer_wait(*piece.fact);
    clock_.pass(needed > piece.waited + RecordedClock::rounding ? needed : piece.waited);
    return answer;
}

DnsAnswer RecordedResolver::abandon_again(const Piece<DnsEvidence>& piece, Millis patience) {
    // A question's own time leaves out the moments in which the resolver was not listening.
    constexpr Millis not_listening = 100ms;
    const auto watched = std::max(piece.waited, piece.fact->answer.took);
    const bool ends_as_then = clock_.now() + patience <= piece.at + RecordedClock::rounding;
    if (patience > watched + (ends_as_then ? not_listening : RecordedClock::rounding)) throw longer_wait(*piece.fact);
    if (in_flight(piece) + patience > watched + not_listening) throw longer_wait(*piece.fact);
    clock_.time_out(piece.waited, patience);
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

bool RecordedResolver::is_never_listed(const DnsQuestion& question) const {
    return std::any_of(settings_.rbl.sites.begin(), settings_.rbl.sites.end(),
                       [&](const RblSite& site) { return question == ListSite(site, {}).never_listed(); });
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
