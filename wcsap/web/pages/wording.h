#pragma once

#include "wcsap/tools/logs/log_reader.h"
#include "wcsap/web/view.h"

/// Small pieces that several pages show.
namespace wcsap::web {

/// "31 Jan 08:05".
std::string day_and_time(WallTime time);
/// The same, but "08:05" for today.
std::string brief_time(WallTime time);
/// "812 B", "14 KiB", "2.5 MiB".
std::string brief_size(std::uint64_t bytes);
std::string sender_text(const std::string& address);
/// "30 days"; empty for what is kept for ever.
std::string lifetime_text(Millis lifetime);
std::string call_link(const std::string& id, WallTime started);

/// A stretch of the log that a page can be asked for.
struct Period {
    std::string_view key;
    std::string_view label;
    Millis length;

    /// The usual one if the key is unknown.
    static const Period& of(std::string_view key);
    /// For a select or a row of links.
    [[nodiscard]] View::List choices() const;
};

/// The site's logs since then. The reading stops after 20 seconds, and its summary says so.
tools::LogSelection logs_since(const Settings& settings, WallTime since);

} // namespace wcsap::web
