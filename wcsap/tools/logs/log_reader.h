#pragma once

#include "wcsap/config/settings.h"
#include "wcsap/core/call_record.h"

#include <functional>

/// The operator's tools. Nothing here prints or keeps state between calls, so any thread may use it. Text in the
/// results is raw and may come from a sender: whoever shows it escapes it.
namespace wcsap::tools {

/// Which logged calls to read.
struct LogSelection {
    /// Plain or gzipped, oldest first. "-" is stdin.
    Strings files{};
    WallTime since = WallTime::min();
    /// The first moment that is left out.
    WallTime until = WallTime::max();
    /// Told now and then what share of the bytes has been read, from 0 to 1. False stops the reading.
    std::function<bool(double share)> progress{};

    /// The logs in LogDir that can hold calls from `since` on.
    static LogSelection of_site(const Settings& settings, WallTime since = WallTime::min());
};

/// How the reading went.
struct LogSummary {
    static constexpr std::size_t most_places = 5;

    /// Blocks that were cut off or damaged, and the "file:line" of the first few.
    std::int64_t damaged = 0;
    Strings damaged_places{};
    /// Files that could not be read to their end, each with the cause.
    Strings faults{};
    /// `progress` stopped it.
    bool stopped = false;

    /// All the above, as sentences for the operator.
    [[nodiscard]] Strings warnings() const;
};

/// Visits each whole call in the selection, in the files' order and in constant memory.
void read_logs(const LogSelection& selection, LogSummary& summary, const std::function<void(CallRecord&)>& visit);

/// The same for each call's text, which is far cheaper. `visit` gives false for one that it finds damaged.
void read_blocks(const LogSelection& selection, LogSummary& summary,
                 const std::function<bool(std::string_view)>& visit);

/// "90m" or "7d" before `now`, "today", "yesterday", or a local "2025-01-31" or "2025-01-31T08:00[:00]".
/// Throws BadValue.
WallTime parse_moment(std::string_view text, WallTime now);

} // namespace wcsap::tools
