#pragma once

#include "wcsap/tools/report/statistics.h"

#include <map>

namespace wcsap::tools {

/// All that a report needs of some calls, in a form that can be stored and added up.
struct Figures {
    struct Test {
        Totals decided;
        LatencyHistogram times;
    };
    struct List {
        std::int64_t asked = 0;
        std::int64_t hits = 0;
        std::int64_t failures = 0;
        LatencyHistogram times{};
        std::string health = "unchecked";
        WallTime health_as_of = WallTime::min();
    };
    /// No report shows more of a ranking.
    static constexpr std::size_t most_ranked = 1000;

    WallTime first = WallTime::max();
    WallTime last = WallTime::min();
    std::map<std::string, Totals> days;
    std::map<std::string, Test> tests;
    LatencyHistogram times;
    /// By their place among the settings' lists.
    std::map<std::int64_t, List> lists;
    std::map<std::string, std::int64_t> counts;
    std::map<std::string, TopCounter> rankings;
    LogSummary log;

    [[nodiscard]] std::string encode() const;
    /// Adds what encode() gave. If nothing will be added after it, the rest of each ranking can be passed over.
    void absorb(std::string_view encoded, bool is_last);
};

} // namespace wcsap::tools
