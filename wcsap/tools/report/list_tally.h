#pragma once

#include "filters/saprbl/list_trust.h"
#include "wcsap/tools/report/figures.h"

namespace wcsap::tools {

/// What the logged evidence says of each configured list.
class ListTally {
public:
    ListTally(const RblSettings& settings, Figures& figures);

    void add(const CallRecord& record);

private:
    /// One list's part in one call.
    struct Part {
        bool asked = false;
        bool listed = false;
        bool failed = false;
        bool refused = false;
        std::optional<SiteRecord> stored{};
        ListTrust trust{};
    };
    struct Entry {
        ListSite site;
        /// How its questions' names end in the log.
        std::string suffix;
        std::string state_key;
        std::string never_listed;
        std::string always_listed;
        Figures::List& totals;
        Part part{};
    };

    void add_answer(const DnsEvidence& dns);
    static void close_call(Entry& entry, WallTime time);

    std::vector<Entry> entries_;
};

} // namespace wcsap::tools
