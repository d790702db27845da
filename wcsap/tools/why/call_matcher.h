#pragma once

#include "wcsap/tools/logs/call_head.h"
#include "wcsap/tools/logs/search_term.h"

namespace wcsap::tools {

/// Which calls a search text means. Beyond SearchTerm, it takes as much of an id or an address as someone remembers.
class CallMatcher {
public:
    /// Throws BadValue.
    explicit CallMatcher(std::string_view text);

    [[nodiscard]] bool matches(const CallHead& call) const;

private:
    void choose_term_and_pattern();
    [[nodiscard]] bool matches_term(const CallHead& call) const;
    [[nodiscard]] bool matches_pattern(const CallHead& call) const;

    std::string text_;
    std::optional<SearchTerm> term_;
    /// With wildcards, for addresses, domains, names and the client; empty if the term says all.
    std::string pattern_;
    /// Its longest run without wildcards, which rules most values out quickly.
    std::string literal_;
};

/// Whether the text is the call's id, or enough of its start to be meant so.
bool names_id(std::string_view text, std::string_view id);

} // namespace wcsap::tools
