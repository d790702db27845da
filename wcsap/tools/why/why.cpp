#include "wcsap/tools/why/why.h"

#include "wcsap/log/log_format.h"
#include "wcsap/tools/logs/call_summary.h"
#include "wcsap/tools/why/call_matcher.h"
#include "wcsap/tools/why/queue_id.h"
#include "wcsap/tools/why/sender_tally.h"

#include <map>

namespace wcsap::tools {
namespace {

/// Holds the text of the newest calls. Only those that are left at the end are parsed.
class NewestCalls {
public:
    explicit NewestCalls(std::size_t limit) : limit_(limit) {}

    void add(WallTime time, std::string_view block) {
        if (blocks_.size() < limit_) {
            blocks_.emplace(time, block);
        } else if (limit_ > 0 && time >= blocks_.begin()->first) {
            auto oldest = blocks_.extract(blocks_.begin());
            oldest.key() = time;
            oldest.mapped() = block;
            blocks_.insert(blocks_.end(), std::move(oldest));
        }
    }

    void finish(Found& found) const {
        for (auto entry = blocks_.rbegin(); entry != blocks_.rend(); ++entry)
            if (auto record = parse_block(entry->second)) found.calls.push_back(std::move(*record));
    }

private:
    std::size_t limit_;
    std::multimap<WallTime, std::string> blocks_;
};

} // namespace

Found find_calls(const LogSelection& selection, const Search& search) {
    // Parsing every block would take twenty times as long as reading it.
    constexpr std::int64_t most_matches_checked = 2000;
    const CallMatcher matcher(search.text);
    const QueueIdMatcher queue_id(search.text);
    Found found;
    SenderTally senders;
    NewestCalls newest(search.limit);
    read_blocks(selection, found.log, [&](std::string_view block) {
        const auto call = CallHead::of(block);
        if (!call) return false;
        if (!matcher.matches(*call) && !queue_id.matches(*call, block)) return true;
        if (search.only_refused && call->was_accepted()) return true;
        const auto time = call->started();
        if (!time || (found.matches < most_matches_checked && !parse_block(block))) return false;
        ++found.matches;
        if (search.most_senders > 0) senders.add(call->get(Parameter::from).value_or(""), *time, block);
        newest.add(*time, block);
        return true;
    });
    newest.finish(found);
    senders.finish(found, search.most_senders);
    return found;
}

} // namespace wcsap::tools
