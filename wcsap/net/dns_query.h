#pragma once

#include "wcsap/net/dns_try.h"

#include <deque>
#include <span>

namespace wcsap {

/// How long a question stays open if no resolver replies. The settings must name their servers.
Millis longest_silence(const DnsSettings& settings);

/// One question on its way. Its tries begin one after another, and all stay open, so the first answer counts
/// whichever try it is for. It never blocks.
class DnsQuery {
public:
    /// `now`, here and below, is any steady count of time.
    DnsQuery(DnsQuestion question, DnsServers& servers, Micros now);

    /// Appends one entry for each open try.
    void watch(std::vector<pollfd>& watched) const;
    /// When advance() is due even if no socket is ready.
    [[nodiscard]] Micros wakes() const;
    /// Takes the entries that watch() gave, after poll().
    void advance(std::span<const pollfd> watched, Micros now);

    /// Set when the query is over.
    [[nodiscard]] const std::optional<DnsAnswer>& answer() const { return answer_; }
    [[nodiscard]] Seconds ttl() const { return ttl_; }
    [[nodiscard]] Micros began() const { return began_; }

private:
    struct Planned {
        DnsTry::Way way;
        Micros due;
    };

    void plan_tries(Micros now);
    [[nodiscard]] Micros next_try_due() const;
    void send_due_tries(Micros now);
    void take(const DnsTry& done, const DnsReply& reply, Micros now);
    void learn_from_answer(const DnsTry& done, Micros now);
    void follow_with(DnsTry::Way way, Micros now);
    void give_up_on(const DnsServers::Member* server);
    void finish(DnsAnswer answer, Micros now);

    DnsQuestion question_;
    DnsServers& servers_;
    Micros began_;
    Micros ends_{};
    int aliases_ = 0;
    std::deque<Planned> planned_;
    std::vector<DnsTry> open_;
    std::optional<DnsAnswer> answer_;
    Seconds ttl_ = Seconds::max();
};

} // namespace wcsap
