#pragma once

#include "wcsap/tools/logs/log_reader.h"

namespace wcsap::tools {

struct Search {
    /// A call's id, an address (sender or recipient; "<>" is the null sender), a domain (with all below it, in an
    /// address or a client's name), an IP address or a network. Or a part of one: the start of an id, a word, or a
    /// pattern with wildcards. Empty: every call.
    std::string text{};
    /// Only calls that were, or but for Monitor would have been, rejected, deferred or held.
    bool only_refused = false;
    /// At most this many of the newest are kept.
    std::size_t limit = 20;
    /// All matching calls are also counted by sender, and this many senders are kept.
    std::size_t most_senders = 0;
};

struct SenderCalls {
    std::string sender;
    std::int64_t calls = 0;
    /// Of the newest.
    WallTime last_time{};
    std::string last_id{};
    std::string last_test{};
    std::string last_reason{};
};

struct Found {
    /// Newest first.
    std::vector<CallRecord> calls;
    /// With those beyond the limit.
    std::int64_t matches = 0;
    /// Those with the most calls first.
    std::vector<SenderCalls> senders;
    bool has_more_senders = false;
    LogSummary log;
};

/// Throws BadValue if the text is none of the kinds above.
Found find_calls(const LogSelection& selection, const Search& search);

} // namespace wcsap::tools
