#include "filters/saprbl/list_trust.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/format.h"
#include "wcsap/net/dns_query.h"
#include "wcsap/net/resolv_conf.h"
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
        if (auto answer = stand_in_for(question)) return *answer;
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
std::optional<DnsAnswer> RecordedResolver::stand_in_for(const DnsQuestion& question) const {
    const auto is_its_listing = [&](const auto& piece) {
        return piece.fact->name == question.shown() && piece.fact->answer.found();
    };
    for (const auto& site : settings_.rbl.sites) {
        if (!is_within(question.name, site.zone)) continue;
        if (question.type == DnsType::txt && std::any_of(pieces_.begin(), pieces_.end(), is_its_listing))
            return DnsAnswer{DnsStatus::failed};
        if (auto answer = ListTrust::neutral_answer(ListSite(site, {}), question)) return answer;
    }
    return std::nullopt;
}

/// Whether the query would have ended in the same way under today's DNSTimeout.
bool RecordedResolver::fits_timeout(const DnsAnswer& answer) const {
    if (answer.status != DnsStatus::timeout && answer.took <= 2 * settings_.dns.timeout) return true;
    Strings unused;
    const auto longest = longest_silence(with_system_servers(settings_.dns, unused));
    return answer.status == DnsStatus::timeout ? answer.took + RecordedClock::rounding >= longest
                                               : answer.took <= longest;
}

} // namespace wcsap::tools
