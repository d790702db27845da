#include "wcsap/net/dns_query.h"

#include "wcsap/core/domain.h"

#include <algorithm>
#include <utility>

namespace wcsap {
namespace {

constexpr int most_alias_queries = 8;

/// How long a server is the only one asked. Several of these fit into SlowRBLSiteLimit.
Micros head_start(const DnsSettings& settings) { return std::min<Micros>(250ms, Micros(settings.timeout) / 12); }

Micros first_repeat(const DnsSettings& settings) { return Micros(settings.timeout) / 3; }

} // namespace

Millis longest_silence(const DnsSettings& settings) {
    return std::max<std::ptrdiff_t>(std::ssize(settings.servers), 2) * settings.timeout;
}

DnsQuery::DnsQuery(DnsQuestion question, DnsServers& servers, Micros now)
    : question_(std::move(question)), servers_(servers), began_(now) {
    plan_tries(now);
    send_due_tries(now);
}

/// Three rounds over the servers. The second is without EDNS, for firewalls that drop it; or with, if the first was
/// not.
void DnsQuery::plan_tries(Micros now) {
    const auto& settings = servers_.settings();
    open_.clear();
    planned_.clear();
    ends_ = now + longest_silence(settings);
    const auto order = servers_.in_order();
    const auto add_round = [&](Micros due, bool other_way) {
        for (auto* server : order) {
            planned_.push_back({{server, server->ignores_edns == other_way, settings.tcp_only}, due});
            due += head_start(settings);
        }
    };
    add_round(now, false);
    add_round(now + first_repeat(settings), true);
    add_round(now + settings.timeout, false);
}

Micros DnsQuery::next_try_due() const {
    const auto due = planned_.front().due;
    // A server that has answered in this call is busy with the name, and the next would be no quicker.
    const auto& first = open_.front();
    return first.way().server->heard ? std::max(due, first.sent() + first_repeat(servers_.settings())) : due;
}

void DnsQuery::send_due_tries(Micros now) {
    while (!planned_.empty() && (open_.empty() || next_try_due() <= now)) {
        DnsTry next(question_, planned_.front().way, now);
        planned_.pop_front();
        if (!next.is_broken()) open_.push_back(std::move(next));
    }
    if (open_.empty()) finish({DnsStatus::failed}, now);
}

void DnsQuery::watch(std::vector<pollfd>& watched) const {
    for (const auto& open : open_) watched.push_back(open.watched());
}

Micros DnsQuery::wakes() const { return planned_.empty() ? ends_ : std::min(ends_, next_try_due()); }

void DnsQuery::advance(std::span<const pollfd> watched, Micros now) {
    for (std::size_t i = 0; i < watched.size(); ++i) {
        if (watched[i].revents == 0) continue;
        const auto reply = open_[i].advance(question_);
        if (!reply && !open_[i].is_broken()) continue;
        const auto done = std::move(open_[i]);
        open_.erase(open_.begin() + static_cast<std::ptrdiff_t>(i));
        // If only the TCP that followed a plain try is blocked, a reply with EDNS may still fit a datagram.
        if (reply)
            take(done, *reply, now);
        else if (done.way().with_edns || !done.way().over_tcp)
            give_up_on(done.way().server);
        break; // The other entries no longer match; the next poll finds them ready still.
    }
    if (answer_) return;
    if (now >= ends_) return finish({DnsStatus::timeout}, now);
    send_due_tries(now);
}

void DnsQuery::take(const DnsTry& done, const DnsReply& reply, Micros now) {
    using Kind = DnsReply::Kind;
    auto way = done.way();
    if (reply.kind == Kind::needs_plain) {
        servers_.note_reply(*way.server, false);
        if (std::exchange(way.with_edns, false)) follow_with(way, now);
        return;
    }
    servers_.note_reply(*way.server, way.with_edns);
    if (reply.kind == Kind::answer && reply.answer.unknown()) return give_up_on(way.server);
    learn_from_answer(done, now);
    if (reply.kind == Kind::truncated && !std::exchange(way.over_tcp, true)) {
        follow_with(way, now);
    } else if (reply.kind == Kind::alias && ++aliases_ <= most_alias_queries && fits_dns(reply.alias)) {
        ttl_ = std::min(ttl_, reply.ttl);
        question_.name = reply.alias;
        plan_tries(now);
    } else if (reply.kind == Kind::answer) {
        ttl_ = std::min(ttl_, reply.ttl);
        finish(reply.answer, now);
    } else {
        give_up_on(way.server);
    }
}

void DnsQuery::learn_from_answer(const DnsTry& done, Micros now) {
    const auto& winner = done.way();
    for (const auto& other : open_) {
        if (other.sent() > done.sent() || now - other.sent() < head_start(servers_.settings())) continue;
        if (other.way().server != winner.server)
            servers_.note_overtaken(*other.way().server, *winner.server);
        else if (other.way().with_edns && !winner.with_edns)
            servers_.note_edns_ignored(*winner.server);
    }
}

/// The server has told us how to ask, so it gets its time anew.
void DnsQuery::follow_with(DnsTry::Way way, Micros now) {
    ends_ = std::max(ends_, now + 2 * servers_.settings().timeout);
    if (DnsTry next(question_, way, now); !next.is_broken()) open_.push_back(std::move(next));
}

/// A lost packet is worth another try at the same server; its refusal is not.
void DnsQuery::give_up_on(const DnsServers::Member* server) {
    std::erase_if(planned_, [&](const Planned& next) { return next.way.server == server; });
    std::erase_if(open_, [&](const DnsTry& open) { return open.way().server == server; });
}

void DnsQuery::finish(DnsAnswer answer, Micros now) {
    if (answer.unknown()) ttl_ = 0s;
    answer.took = std::chrono::floor<Millis>(now - began_);
    answer_ = std::move(answer);
}

} // namespace wcsap
