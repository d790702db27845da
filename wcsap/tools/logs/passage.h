#pragma once

#include "wcsap/core/call_record.h"

#include <deque>
#include <list>
#include <map>

namespace wcsap::tools {

/// The blocks of one recipient of one message: the call at RCPT, then what came of it. Any other call is a passage of
/// one block.
struct Passage {
    std::vector<CallRecord> blocks;
    /// An earlier passage has told that this message was held, for another recipient.
    bool repeats_a_hold = false;

    /// As one call, with every test, the verdict that counted and the message's id.
    [[nodiscard]] CallRecord merged() &&;
};

/// Puts logged blocks together, in bounded memory. They carry no link, so it goes by the envelope.
class PassageGatherer {
public:
    explicit PassageGatherer(std::function<void(Passage&)> visit) : visit_(std::move(visit)) {}

    /// In the log's order.
    void add(CallRecord block);
    /// Visits the recipients whose message never came.
    void finish();

private:
    using Waiting = std::list<Passage>;

    void drop_forerunner(const CallRecord& block);
    void close(Waiting::iterator passage);
    void hand_on(Passage& passage);

    std::function<void(Passage&)> visit_;
    /// The oldest first.
    Waiting waiting_;
    std::multimap<std::string, Waiting::iterator> by_envelope_;
    std::deque<std::string> recently_held_;
};

/// Of blocks that a search found. Both lists have the newest first.
std::vector<Passage> passages_of(std::vector<CallRecord> blocks);

} // namespace wcsap::tools
