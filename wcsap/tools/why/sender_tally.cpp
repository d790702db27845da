#include "wcsap/tools/why/sender_tally.h"

#include "wcsap/core/mailbox.h"
#include "wcsap/log/log_format.h"
#include "wcsap/tools/logs/call_summary.h"

#include <algorithm>

namespace wcsap::tools {
namespace {

constexpr std::size_t most_sender_bytes = std::size_t{32} << 20;
constexpr std::size_t longest_sender_reason = 200;

} // namespace

void SenderTally::add(std::string_view from, WallTime time, std::string_view block) {
    if (bytes_ > most_sender_bytes) forget_the_rarest();
    const auto mailbox = Mailbox::parse_loosely(from);
    auto& sender = senders_[mailbox.is_null() ? "<>" : lowercase(mailbox.text())];
    if (++sender.calls > 1 && time < sender.last_time) return;
    sender.last_time = time;
    bytes_ -= sender.last_block.size();
    sender.last_block = block;
    bytes_ += block.size();
}

void SenderTally::forget_the_rarest() {
    for (std::int64_t rare = 1; bytes_ > most_sender_bytes / 2; rare *= 2) {
        std::erase_if(senders_, [&](const auto& entry) {
            if (entry.second.calls > rare) return false;
            bytes_ -= entry.second.last_block.size();
            return true;
        });
    }
    forgot_some_ = true;
}

void SenderTally::finish(Found& found, std::size_t most) const {
    std::vector<const decltype(senders_)::value_type*> ranked;
    ranked.reserve(senders_.size());
    for (const auto& entry : senders_) ranked.push_back(&entry);
    std::sort(ranked.begin(), ranked.end(), [](const auto* left, const auto* right) {
        return std::tie(right->second.calls, left->first) < std::tie(left->second.calls, right->first);
    });
    found.has_more_senders = forgot_some_ || ranked.size() > most;
    ranked.resize(std::min(most, ranked.size()));
    for (const auto* entry : ranked) {
        const auto& [name, sender] = *entry;
        const auto last = parse_block(sender.last_block).value_or(CallRecord{});
        found.senders.push_back({name, sender.calls, sender.last_time, last.id, last.judgement().test,
                                 reason_of(last).substr(0, longest_sender_reason)});
    }
}

} // namespace wcsap::tools
