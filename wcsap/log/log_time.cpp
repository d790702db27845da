#include "wcsap/core/format.h"
#include "wcsap/log/log_format.h"

#include <ctime>

namespace wcsap {
namespace {

/// One second of local time, as text.
struct LocalSecond {
    std::optional<std::time_t> unix_time;
    std::string date;
    std::string date_and_time;
    std::string zone;
};

/// A busy daemon asks for the same second thousands of times.
const LocalSecond& local_second(WallTime time) {
    thread_local LocalSecond last;
    const std::time_t seconds = unix_seconds(time);
    if (last.unix_time == seconds) return last;
    std::tm parts{};
    localtime_r(&seconds, &parts);
    const auto offset = std::abs(parts.tm_gmtoff) / 60;
    const int year = parts.tm_year + 1900;
    const int month = parts.tm_mon + 1;
    return last = {seconds, format("{:04}{:02}{:02}", year, month, parts.tm_mday),
                   format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}", year, month, parts.tm_mday, parts.tm_hour,
                          parts.tm_min, parts.tm_sec),
                   format("{}{:02}:{:02}", parts.tm_gmtoff < 0 ? '-' : '+', offset / 60, offset % 60)};
}

} // namespace

std::string format_time(WallTime time) {
    const auto& second = local_second(time);
    return format("{}.{:03}{}", second.date_and_time, time.time_since_epoch().count() % 1000, second.zone);
}

std::optional<WallTime> parse_time(std::string_view text) {
    constexpr std::string_view shape = "0000-00-00T00:00:00.000+00:00";
    if (text.size() != shape.size()) return std::nullopt;
    for (std::size_t i = 0; i < shape.size(); ++i)
        if (shape[i] == '0' ? !is_digit(text[i]) : text[i] != shape[i] && (shape[i] != '+' || text[i] != '-'))
            return std::nullopt;
    const auto number = [&](std::size_t start, std::size_t size) {
        return static_cast<int>(*parse_integer(text.substr(start, size)));
    };
    const auto date = std::chrono::year(number(0, 4)) / number(5, 2) / number(8, 2);
    if (!date.ok()) return std::nullopt;
    const auto offset = (number(24, 2) * 1h + number(27, 2) * 1min) * (text[23] == '-' ? -1 : 1);
    return std::chrono::sys_days(date) + number(11, 2) * 1h + number(14, 2) * 1min + number(17, 2) * 1s +
           number(20, 3) * 1ms - offset;
}

std::string local_date(WallTime time) { return local_second(time).date; }

} // namespace wcsap
