#include "wcsap/core/format.h"
#include "wcsap/log/log_format.h"

#include <ctime>

namespace wcsap {
namespace {

std::tm local_parts(WallTime time) {
    const std::time_t seconds = unix_seconds(time);
    std::tm parts{};
    localtime_r(&seconds, &parts);
    return parts;
}

} // namespace

std::string format_time(WallTime time) {
    const auto parts = local_parts(time);
    const auto offset = std::abs(parts.tm_gmtoff) / 60;
    return format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}.{:03}{}{:02}:{:02}", parts.tm_year + 1900, parts.tm_mon + 1,
                  parts.tm_mday, parts.tm_hour, parts.tm_min, parts.tm_sec, time.time_since_epoch().count() % 1000,
                  parts.tm_gmtoff < 0 ? '-' : '+', offset / 60, offset % 60);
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

std::string local_date(WallTime time) {
    const auto parts = local_parts(time);
    return format("{:04}{:02}{:02}", parts.tm_year + 1900, parts.tm_mon + 1, parts.tm_mday);
}

} // namespace wcsap
