#pragma once

#include "wcsap/core/call_record.h"
#include "wcsap/tools/logs/search_term.h"

namespace wcsap::tools {

/// Which calls a search text means. Beyond SearchTerm, it takes as much of an id or an address as someone remembers.
class CallMatcher {
public:
    /// Throws BadValue.
    explicit CallMatcher(std::string_view text);

    [[nodiscard]] bool matches(const CallRecord& record) const;

private:
    [[nodiscard]] bool matches_term(const CallRecord& record) const;
    [[nodiscard]] bool matches_pattern(const CallRecord& record) const;

    std::string text_;
    std::optional<SearchTerm> term_;
    /// With wildcards, for addresses, domains, names and the client; empty if the term says all.
    std::string pattern_;
};

/// Whether the text is the call's id, or enough of its start to be meant so.
bool names_id(std::string_view text, const CallRecord& record);

} // namespace wcsap::tools
