#include "wcsap/web/pages/wording.h"

#include "wcsap/core/format.h"
#include "wcsap/log/log_format.h"
#include "wcsap/net/system.h"
#include "wcsap/server/http.h"
#include "wcsap/tools/logs/call_summary.h"

#include <ctime>

namespace wcsap::web {
namespace {

constexpr auto periods = std::to_array<Period>(
    {{"1d", "24 hours", 24h}, {"7d", "7 days", 7 * 24h}, {"30d", "30 days", 30 * 24h}, {"90d", "90 days", 90 * 24h}});

} // namespace

std::string day_and_time(WallTime time) {
    const time_t seconds = unix_seconds(time);
    tm parts{};
    localtime_r(&seconds, &parts);
    std::array<char, 32> month{};
    strftime(month.data(), month.size(), "%b", &parts);
    return format("{} {} {:02}:{:02}", parts.tm_mday, month.data(), parts.tm_hour, parts.tm_min);
}

std::string brief_time(WallTime time) {
    const auto text = day_and_time(time);
    return local_date(time) == local_date(wall_time()) ? text.substr(text.rfind(' ') + 1) : text;
}

std::string brief_size(std::uint64_t bytes) {
    constexpr std::uint64_t kib = 1024;
    if (bytes < kib) return format("{} B", bytes);
    if (bytes < kib * kib) return format("{} KiB", (bytes + kib / 2) / kib);
    return format("{:.1f} MiB", static_cast<double>(bytes) / (kib * kib));
}

std::string sender_text(const std::string& address) { return address.empty() ? "(no sender)" : address; }

std::string lifetime_text(Millis lifetime) {
    return lifetime == 0ms ? "" : lifetime >= 24h ? tools::count_of(lifetime / 24h, "day") : describe(lifetime);
}

std::string call_link(const std::string& id, WallTime started) {
    return url("/log/call", {{"id", id}, {"at", std::to_string(unix_seconds(started))}});
}

const Period& Period::of(std::string_view key) {
    for (const auto& period : periods)
        if (period.key == key) return period;
    return periods[1];
}

View::List Period::choices() const {
    View::List items;
    for (const auto& period : periods)
        items.push_back({{"key", period.key}, {"label", period.label}, {"chosen", period.key == key}});
    return items;
}

tools::LogSelection logs_since(const Settings& settings, WallTime since) {
    auto selection = tools::LogSelection::of_site(settings, since);
    selection.progress = [deadline = deadline_in(20s)](double) { return SteadyClock::now() < deadline; };
    return selection;
}

} // namespace wcsap::web
