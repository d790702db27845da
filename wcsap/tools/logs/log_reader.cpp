#include "wcsap/tools/logs/log_reader.h"

#include "wcsap/config/file.h"
#include "wcsap/config/kinds.h"
#include "wcsap/core/format.h"
#include "wcsap/log/daily_log.h"
#include "wcsap/log/log_format.h"
#include "wcsap/tools/logs/block_splitter.h"
#include "wcsap/tools/logs/call_head.h"
#include "wcsap/tools/logs/call_summary.h"
#include "wcsap/tools/logs/input_file.h"

#include <algorithm>
#include <ctime>

namespace wcsap::tools {
namespace {

std::int64_t size_of(const std::string& path) { return FileStamp::of(path).value_or(FileStamp{}).size; }

/// Makes one moment of a date and time as the local clock shows them.
WallTime from_local(std::tm parts) {
    parts.tm_isdst = -1;
    return WallTime(Seconds(mktime(&parts)));
}

WallTime midnight(WallTime now, int days_back) {
    const std::time_t seconds = unix_seconds(now);
    std::tm today{};
    localtime_r(&seconds, &today);
    return from_local({.tm_mday = today.tm_mday - days_back, .tm_mon = today.tm_mon, .tm_year = today.tm_year});
}

std::optional<WallTime> parse_local_time(std::string text) {
    constexpr std::string_view start_of_day = "0000-00-00T00:00:00.000+00:00";
    if (text.size() != 10 && text.size() != 16 && text.size() != 19) return std::nullopt;
    text += start_of_day.substr(text.size());
    if (text[10] == ' ') text[10] = 'T';
    const auto as_utc = parse_time(text);
    if (!as_utc || text.substr(11, 2) > "23" || text[14] > '5' || text[17] > '5') return std::nullopt;
    const std::time_t seconds = unix_seconds(*as_utc);
    std::tm parts{};
    gmtime_r(&seconds, &parts);
    return from_local(parts);
}

} // namespace

LogSelection LogSelection::of_site(const Settings& settings, WallTime since) {
    auto files = DailyLog(settings.general.log_folder, 0).files();
    if (since != WallTime::min()) {
        // The writer's time zone may not be ours.
        const auto first_date = local_date(since - 26h);
        std::erase_if(files, [&](const auto& path) { return DailyLog::date_of(path) < first_date; });
    }
    return {.files = std::move(files), .since = since};
}

Strings LogSummary::warnings() const {
    auto sentences = faults;
    if (damaged > 0)
        sentences.push_back(format("skipped {}, at {}{}", count_of(damaged, "cut-off or damaged block"),
                                   join(damaged_places, ", "), damaged > std::ssize(damaged_places) ? ", ..." : ""));
    if (stopped) sentences.emplace_back("the reading was stopped before the logs' end");
    return sentences;
}

void read_logs(const LogSelection& selection, LogSummary& summary, const std::function<void(CallRecord&)>& visit) {
    read_blocks(selection, summary, [&](std::string_view block) {
        auto record = parse_block(block);
        if (record) visit(*record);
        return record.has_value();
    });
}

void read_blocks(const LogSelection& selection, LogSummary& summary,
                 const std::function<bool(std::string_view)>& visit) {
    const bool takes_all = selection.since == WallTime::min() && selection.until == WallTime::max();
    std::int64_t all_bytes = 1;
    for (const auto& path : selection.files) all_bytes += size_of(path);
    std::int64_t bytes_before = 0;
    for (const auto& path : selection.files) {
        BlockSplitter blocks(
            [&](std::string_view block) {
                const auto time = takes_all ? std::nullopt : CallHead::time_of(block);
                return (time && (*time < selection.since || *time >= selection.until)) || visit(block);
            },
            [&](std::int64_t line) {
                ++summary.damaged;
                if (summary.damaged_places.size() < LogSummary::most_places)
                    summary.damaged_places.push_back(format("{}:{}", path, line));
            });
        const auto fault = read_input(path, [&](std::string_view bytes, std::int64_t offset) {
            blocks.feed(bytes);
            const double share = static_cast<double>(bytes_before + offset) / static_cast<double>(all_bytes);
            summary.stopped = selection.progress && !selection.progress(std::clamp(share, 0.0, 1.0));
            return !summary.stopped;
        });
        if (summary.stopped) return;
        blocks.finish();
        if (fault) summary.faults.push_back(format("cannot read {} to its end: {}", path, *fault));
        bytes_before += size_of(path);
    }
}

WallTime parse_moment(std::string_view text, WallTime now) {
    text = trim(text);
    if (iequals(text, "today")) return midnight(now, 0);
    if (iequals(text, "yesterday")) return midnight(now, 1);
    if (const auto logged = parse_time(text)) return *logged;
    if (const auto local = parse_local_time(std::string(text))) return *local;
    // A bare number could be a year, a date or seconds.
    if (!text.empty() && is_digit(text.front()) && is_letter(text.back()) && !contains(text, "-"))
        return now - kinds::parse_duration(text, 1s, 0ms, 3650 * 24h);
    throw BadValue("expected an age such as 90m or 7d, today, yesterday, 2025-01-31 or 2025-01-31T08:00");
}

} // namespace wcsap::tools
