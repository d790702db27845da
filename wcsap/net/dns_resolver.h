#pragma once

#include "wcsap/net/dns_cache.h"
#include "wcsap/net/dns_query.h"

#include <deque>
#include <utility>

namespace wcsap {

/// A stub resolver with many questions in flight. Hints are sent only once a look-up has to wait anyway, so a
/// call that the cache can answer sends nothing.
class DnsResolver final : public Resolver {
public:
    DnsResolver(DnsSettings settings, DnsCache& cache) : settings_(std::move(settings)), cache_(cache) {}

    DnsAnswer lookup(const DnsQuestion& question, Millis patience) override;
    void ask_early(const DnsQuestion& question, FollowUp follow_up) override;
    void send_early() override;
    /// Of resolvers that are silent or cannot be used.
    Strings take_warnings() { return std::exchange(warnings_, {}); }

private:
    struct Slot {
        DnsQuestion question;
        std::optional<DnsAnswer> answer{};
        std::unique_ptr<DnsQuery> query{};
        std::vector<FollowUp> follow_ups{};
    };

    Slot& slot_for(const DnsQuestion& question);
    void start(Slot& slot);
    void send_hints();
    void poll_once(Deadline deadline);
    void collect(Slot& slot);

    DnsSettings settings_;
    DnsCache& cache_;
    Strings warnings_;
    /// From the first question that is sent.
    std::optional<DnsServers> servers_;
    std::deque<Slot> slots_;
    std::vector<std::pair<DnsQuestion, FollowUp>> hints_;
    /// Runs only while we listen, so an answer that arrives during a callback is not taken for slow.
    Micros listened_{};
};

} // namespace wcsap
