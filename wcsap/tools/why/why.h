#pragma once

#include "wcsap/tools/logs/log_reader.h"

namespace wcsap::tools {

struct Search {
    /// A call's id, an address (sender or recipient; "<>" is the null sender), a domain (with all below it, in an
    /// address or a client's name), an IP address or a network. Empty: every call.
    std::string text{};
    /// Only calls that were, or under Monitor would have been, rejected, deferred or held.
    bool only_refused = false;
    /// At most this many of the newest are kept.
    std::size_t limit = 20;
    /// Only calls that can be replayed.
    bool only_chain_calls = false;
};

struct Found {
    /// Newest first.
    std::vector<CallRecord> calls;
    /// With those beyond the limit.
    std::int64_t matches = 0;
    LogSummary log;
};

/// Throws BadValue if the text is none of the kinds above.
Found find_calls(const LogSelection& selection, const Search& search);

} // namespace wcsap::tools
