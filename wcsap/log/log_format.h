#pragma once

#include "wcsap/core/call_record.h"

/// Format 1 of the daily log; docs/log.md describes it.
namespace wcsap {

constexpr std::string_view log_format_tag = "wcsap-log/1";

/// One call as a block of lines. Notes appear down to the depth `debug_level`.
std::string format_block(const CallRecord& record, int debug_level);
/// The reverse. Nothing if the block is cut off or damaged.
std::optional<CallRecord> parse_block(std::string_view block);

/// ISO 8601 in local time, with milliseconds and the offset.
std::string format_time(WallTime time);
std::optional<WallTime> parse_time(std::string_view text);
/// yyyymmdd in local time.
std::string local_date(WallTime time);

} // namespace wcsap
