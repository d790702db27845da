#include "wcsap/tools/why/why.h"

#include "wcsap/core/mailbox.h"
#include "wcsap/tools/logs/call_summary.h"
#include "wcsap/tools/why/call_matcher.h"

#include <algorithm>
#include <map>

namespace wcsap::tools {
namespace {

class SenderTally {
public:
    void add(const CallRecord& record) {
        const auto mailbox = Mailbox::parse_loosely(parameter_of(record, Parameter::from));
        const auto name = mailbox.is_null() ? "<>" : lowercase(mailbox.text());
        if (senders_.size() == capacity && !senders_.contains(name)) make_room();
        auto& sender = senders_.try_emplace(name, SenderCalls{name}).first->second;
        if (++sender.calls > 1 && record.started < sender.last_time) return;
        sender.last_time = record.started;
        sender.last_id = record.id;
        sender.last_test = record.judgement().test;
        sender.last_reason = reason_of(record).substr(0, longest_reason);
    }

    /// Those with the most calls first.
    void finish(Found& found, std::size_t most) {
        for (auto& [name, sender] : senders_) found.senders.push_back(std::move(sender));
        std::stable_sort(found.senders.begin(), found.senders.end(),
                         [](const auto& left, const auto& right) { return left.calls > right.calls; });
        found.has_more_senders = forgot_some_ || found.senders.size() > most;
        if (found.senders.size() > most) found.senders.resize(most);
    }

private:
    static constexpr std::size_t capacity = 20'000;
    static constexpr std::size_t longest_reason = 200;

    /// Memory must not grow with the logs, so the rarest go.
    void make_room() {
        for (std::int64_t rare = 1; senders_.size() > capacity / 2; rare *= 2)
            std::erase_if(senders_, [&](const auto& entry) { return entry.second.calls <= rare; });
        forgot_some_ = true;
    }

    std::map<std::string, SenderCalls> senders_;
    bool forgot_some_ = false;
};

} // namespace

Found find_calls(const LogSelection& selection, const Search& search) {
    const CallMatcher matcher(search.text);
    Found found;
    SenderTally senders;
    std::multimap<WallTime, CallRecord> newest;
    read_logs(selection, found.log, [&](CallRecord& record) {
        if (search.only_refused && record.judgement().action == Action::accept) return;
        if (search.only_chain_calls && !is_chain_call(record)) return;
        if (!matcher.matches(record)) return;
        ++found.matches;
        if (search.most_senders > 0) senders.add(record);
        const auto time = record.started;
        newest.emplace(time, std::move(record));
        if (newest.size() > search.limit) newest.erase(newest.begin());
    });
    for (auto entry = newest.rbegin(); entry != newest.rend(); ++entry) found.calls.push_back(std::move(entry->second));
    senders.finish(found, search.most_senders);
    return found;
}

} // namespace wcsap::tools
