#include "wcsap/config/kinds.h"

#include "wcsap/config/address_syntax.h"
#include "wcsap/config/text_file.h"
#include "wcsap/core/format.h"

#include <algorithm>
#include <charconv>

namespace wcsap::kinds {
namespace {

/// A decimal number and the unit behind it, in lower case.
std::optional<std::pair<double, std::string>> parse_quantity(std::string_view text) {
    double amount = 0;
    if (text.empty() || !is_digit(text.front())) return std::nullopt;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), amount, std::chars_format::fixed);
    if (error != std::errc()) return std::nullopt;
    return std::pair(amount, lowercase(trim(text.substr(static_cast<std::size_t>(end - text.data())))));
}

} // namespace

std::int64_t parse_number(std::string_view text, std::int64_t least, std::int64_t most) {
    const auto number = parse_integer(text);
    if (!number || *number < least || *number > most)
        throw BadValue(format("expected a whole number from {} to {}", least, most));
    return *number;
}

Millis parse_duration(std::string_view text, Millis bare_unit, Millis least, Millis most) {
    const std::initializer_list<std::pair<std::string_view, Millis>> units{{"", bare_unit}, {"ms", 1ms}, {"s", 1s},
                                                                           {"m", 1min},     {"h", 1h},   {"d", 24h}};
    const auto quantity = parse_quantity(text);
    for (const auto& [name, unit] : units) {
        if (!quantity || quantity->second != name) continue;
        const auto exact = quantity->first * std::chrono::duration<double, std::milli>(unit);
        if (exact < least || exact > most)
            throw BadValue(format("expected a duration from {} to {}", describe(least), describe(most)));
        return std::chrono::round<Millis>(exact);
    }
    throw BadValue("expected a duration: a number with ms, s, m, h or d");
}

std::size_t parse_size(std::string_view text, std::size_t least) {
    constexpr double terabyte = 1024.0 * 1024 * 1024 * 1024;
    const auto quantity = parse_quantity(text);
    double scale = 1;
    for (const std::string prefix : {"", "k", "m", "g"}) {
        if (quantity &&
            (quantity->second == prefix || quantity->second == prefix + "b" || quantity->second == prefix + "ib")) {
            const double bytes = quantity->first * scale;
            if (bytes < static_cast<double>(least) || bytes > terabyte)
                throw BadValue(format("expected a size from {} bytes to 1024G", least));
            return static_cast<std::size_t>(bytes);
        }
        scale *= 1024;
    }
    throw BadValue("expected a size: a number of bytes, or with K, M or G");
}

bool Boolean::parse(Written value) {
    if (const auto boolean = parse_boolean(value.text)) return *boolean;
    throw BadValue("expected True or False");
}

Response ReplyCode::parse(Written value) {
    const auto code = parse_integer(value.text).value_or(0);
    if (code != 250 && (code < 400 || code > 599)) throw BadValue("expected 250 (no decision), 4xx or 5xx");
    return Response::of_code(static_cast<int>(code));
}

std::string Path::parse(Written value) { return value.text.empty() ? "" : resolve_path(value.folder, value.text); }

std::string Folder::parse(Written value) {
    if (value.text.empty()) throw BadValue("expected a folder");
    return Path::parse(value);
}

Strings Kind::words_of(std::string_view text) {
    const auto words = tokens(text, " \t,");
    return {words.begin(), words.end()};
}

Strings Range::words_of(std::string_view text) { return Kind::words_of(ireplace(with_ranges_joined(text), ";", ",")); }

IpRange Range::parse(Written value) {
    if (const auto range = parse_addresses(value.text)) return *range;
    throw BadValue("expected an address, a range such as 127.0.0.2-127.0.0.9, or a network such as 127.0.0.0/24");
}

} // namespace wcsap::kinds
