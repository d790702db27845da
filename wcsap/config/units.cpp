#include "wcsap/config/units.h"

#include "wcsap/core/format.h"

#include <algorithm>
#include <array>

namespace wcsap {
namespace {

struct TimeUnit {
    std::string_view sign;
    std::string_view name;
    Millis length;
};

constexpr auto time_units = std::to_array<TimeUnit>(
    {{"ms", "millisecond", 1ms}, {"s", "second", 1s}, {"m", "minute", 1min}, {"h", "hour", 1h}, {"d", "day", 24h}});

/// A valid value, in its parts.
struct Quantity {
    std::string_view digits;
    std::string unit;

    explicit Quantity(std::string_view value)
        : digits(value.substr(0, value.find_first_not_of("0123456789."))),
          unit(lowercase(trim(value.substr(digits.size())))) {}
};

Millis length_of(std::string_view value, Millis bare_unit) {
    return kinds::parse_duration(value, bare_unit, 0ms, Millis::max() / 2);
}

/// How many times the one is the other, whichever is the longer.
double factor_between(Millis left, Millis right) {
    return static_cast<double>(std::max(left, right).count()) /
           static_cast<double>(std::max<Millis>(std::min(left, right), 1ms).count());
}

std::string in_words(const Quantity& written, Millis bare_unit) {
    const auto is_it = [&](const auto& unit) {
        return written.unit.empty() ? unit.length == bare_unit : unit.sign == written.unit;
    };
    const auto unit = std::find_if(time_units.begin(), time_units.end(), is_it);
    return format("{} {}{}", written.digits, unit == time_units.end() ? "unit" : unit->name,
                  written.digits == "1" ? "" : "s");
}

/// The unit that brings the number closest to what is usual.
const TimeUnit& likeliest_unit(const Quantity& written, Millis usual) {
    return *std::min_element(time_units.begin(), time_units.end(), [&](const auto& left, const auto& right) {
        return factor_between(length_of(written.digits, left.length), usual) <
               factor_between(length_of(written.digits, right.length), usual);
    });
}

std::optional<std::string> doubt_about_duration(const SettingSpec& row, std::string_view value) {
    // The units are 24 to 1,000 times apart. One that was written out is trusted further.
    constexpr double odd_if_bare = 20;
    constexpr double odd_if_longer = 50;
    constexpr double odd_if_shorter = 500;
    const auto usual = row.default_text.empty() ? 0ms : length_of(row.default_text, row.bare_unit);
    const auto read = length_of(value, row.bare_unit);
    if (usual == 0ms || read == 0ms) return std::nullopt;

    const Quantity written(value);
    const auto factor = factor_between(read, usual);
    const auto& likely = likeliest_unit(written, usual);
    const auto if_likely = factor_between(length_of(written.digits, likely.length), usual);
    // Nobody writes 3600 and means hours.
    const bool counts_seconds = read < usual && read >= 5min && read % 1min == 0ms;
    const bool is_odd = written.unit.empty() ? factor >= odd_if_bare && if_likely < factor && !counts_seconds
                        : read > usual       ? factor >= odd_if_longer && usual <= 15min
                                             : factor >= odd_if_shorter;
    if (!is_odd) return std::nullopt;
    const auto finding = format("is read as {}, where {} is usual", in_words(written, row.bare_unit), describe(usual));
    return if_likely >= factor ? finding
                               : format("{}; for {}s, write {}{}", finding, likely.name, written.digits, likely.sign);
}

std::optional<std::string> doubt_about_size(const SettingSpec& row, std::string_view value) {
    constexpr std::size_t odd_if_smaller = 200;
    const auto read = kinds::parse_size(value, 0);
    if (read == 0 || row.default_text.empty() || read * odd_if_smaller > kinds::parse_size(row.default_text, 0))
        return std::nullopt;
    return format("is read as {} bytes, where {} is usual; write K, M or G after the number", read, row.default_text);
}

} // namespace

std::optional<std::string> doubt_about_unit(const SettingSpec& row, std::string_view value) {
    if (row.deletes) return unit_too_unclear_to_delete(row, value);
    if (value.empty() || !is_digit(value.front())) return std::nullopt;
    if (row.bare_unit != 0ms) return doubt_about_duration(row, value);
    return row.kind == kinds::Size<>::label ? doubt_about_size(row, value) : std::nullopt;
}

std::optional<std::string> unit_too_unclear_to_delete(const SettingSpec& row, std::string_view value) {
    if (!row.deletes || row.bare_unit == 0ms) return std::nullopt;
    const Quantity written(value);
    const auto read = length_of(value, row.bare_unit);
    // No slip of the unit gives this, so it stands for "at once".
    const bool is_at_once = written.digits == "1" && written.unit == "ms";
    if (read == 0ms || written.unit == "d" || is_at_once) return std::nullopt;
    const bool counts_finely = written.unit != "m" && written.unit != "h";
    if (read >= 24h && (counts_finely || read % 24h == 0ms)) return std::nullopt;
    const auto days = static_cast<double>(read.count()) / static_cast<double>(Millis(24h).count());
    return format("would be read as {}; for days, write {}d{}{}", in_words(written, row.bare_unit), written.digits,
                  written.unit == "m" ? format("; for months, {}d", read / 2s) : "",
                  read < 1s ? "; for at once, 1ms" : format("; if that time is meant, {:.5f}d", days));
}

} // namespace wcsap
