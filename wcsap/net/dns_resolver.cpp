#include "wcsap/net/dns_resolver.h"

#include <algorithm>
#include <utility>

namespace wcsap {
namespace {

/// Past this many questions in one call, hints are dropped.
constexpr std::size_t most_hinted = 96;

} // namespace

DnsAnswer DnsResolver::lookup(const DnsQuestion& question, Millis patience) {
    const auto deadline = deadline_in(patience);
    auto& slot = slot_for(question);
    if (patience > 0ms) start(slot);
    while (slot.query) {
        if (patience > 0ms) send_hints();
        poll_once(deadline);
        if (SteadyClock::now() >= deadline) break;
    }
    if (slot.answer) return *slot.answer;
    return {.status = DnsStatus::abandoned,
            .took = slot.query ? std::chrono::ceil<Millis>(listened_ - slot.query->began()) : 0ms};
}

void DnsResolver::ask_early(const DnsQuestion& question, FollowUp follow_up) {
    hints_.emplace_back(question, std::move(follow_up));
}

void DnsResolver::send_early() {
    if (std::any_of(slots_.begin(), slots_.end(), [](const Slot& slot) { return slot.query != nullptr; }))
        poll_once(SteadyClock::now());
    send_hints();
}

DnsResolver::Slot& DnsResolver::slot_for(const DnsQuestion& question) {
    for (auto& slot : slots_)
        if (slot.question == question) return slot;
    return slots_.emplace_back(Slot{question, question.fresh ? std::nullopt : cache_.find(question)});
}

void DnsResolver::start(Slot& slot) {
    if (slot.answer || slot.query) return;
    if (!servers_) servers_.emplace(settings_, cache_, warnings_);
    slot.query = std::make_unique<DnsQuery>(slot.question, *servers_, listened_);
    collect(slot);
}

void DnsResolver::send_hints() {
    while (!hints_.empty()) {
        for (auto& [question, follow_up] : std::exchange(hints_, {})) {
            if (slots_.size() >= most_hinted) break;
            auto& slot = slot_for(question);
            start(slot);
            if (follow_up && slot.answer)
                follow_up(*slot.answer);
            else if (follow_up)
                slot.follow_ups.push_back(std::move(follow_up));
        }
    }
}

void DnsResolver::poll_once(Deadline deadline) {
    const auto before = SteadyClock::now();
    struct Open {
        Slot* slot;
        std::size_t first;
        std::size_t count;
    };
    std::vector<Open> open;
    std::vector<pollfd> watched;
    for (auto& slot : slots_) {
        if (!slot.query) continue;
        const auto first = watched.size();
        slot.query->watch(watched);
        open.push_back({&slot, first, watched.size() - first});
        deadline = std::min(deadline, before + (slot.query->wakes() - listened_));
    }
    poll(watched.data(), watched.size(), poll_timeout(deadline));
    listened_ += std::chrono::ceil<Micros>(SteadyClock::now() - before);
    for (const auto& [slot, first, count] : open) {
        slot->query->advance(std::span(watched).subspan(first, count), listened_);
        collect(*slot);
    }
}

void DnsResolver::collect(Slot& slot) {
    if (!slot.query->answer()) return;
    slot.answer = slot.query->answer();
    if (slot.query->ttl() > 0s) cache_.add(slot.question, *slot.answer, slot.query->ttl());
    slot.query.reset();
    for (const auto& follow_up : std::exchange(slot.follow_ups, {})) follow_up(*slot.answer);
}

} // namespace wcsap
