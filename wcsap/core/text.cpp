#include "wcsap/core/text.h"

#include "wcsap/core/format.h"

#include <algorithm>
#include <bitset>
#include <charconv>
#include <numeric>
#include <unistr.h>

namespace wcsap {
namespace {

const std::uint8_t* as_bytes(std::string_view text) { return reinterpret_cast<const std::uint8_t*>(text.data()); }

std::string escaped(char byte) { return format("\\x{:02x}", static_cast<unsigned char>(byte)); }

constexpr bool is_ascii_byte(char c) { return !is_high_byte(c); }

bool is_harmless(ucs4_t character) {
    const bool control = character < 0x20 || (character >= 0x7f && character < 0xa0);
    const bool layout = (character >= 0x2028 && character <= 0x202e) || (character >= 0x2066 && character <= 0x2069);
    return !control && !layout && character != 0xfffe && character != 0xffff;
}

/// Two letters in the wrong order count as one slip.
std::size_t edit_distance(std::string_view left, std::string_view right) {
    std::vector<std::size_t> row(right.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    auto above = row;
    auto two_above = row;
    for (std::size_t l = 0; l < left.size(); ++l) {
        two_above.swap(above);
        above.swap(row);
        row[0] = l + 1;
        for (std::size_t r = 0; r < right.size(); ++r) {
            row[r + 1] = std::min({above[r] + (left[l] == right[r] ? 0 : 1), above[r + 1] + 1, row[r] + 1});
            if (l > 0 && r > 0 && left[l] == right[r - 1] && left[l - 1] == right[r])
                row[r + 1] = std::min(row[r + 1], two_above[r - 1] + 1);
        }
    }
    return row.back();
}

/// How far a wrong word is from a name; nothing if it is another word altogether.
std::optional<std::size_t> distance_if_near(std::string_view wrong, std::string_view name) {
    constexpr std::size_t most_slips = 2;
    const auto distance = edit_distance(wrong, name);
    if (distance < wrong.size() && distance <= std::clamp<std::size_t>((wrong.size() + 1) / 3, 1, most_slips))
        return distance;
    // More than that is near only if letters were just left out, or just added.
    const auto [shorter, longer] = std::minmax({wrong.size(), name.size()});
    return shorter >= 4 && distance == longer - shorter && 3 * distance <= 2 * shorter ? std::optional(distance)
                                                                                       : std::nullopt;
}

} // namespace

std::string lowercase(std::string_view text) {
    std::string result(text);
    std::transform(result.begin(), result.end(), result.begin(), to_lower);
    return result;
}

std::string uppercase(std::string_view text) {
    std::string result(text);
    std::transform(result.begin(), result.end(), result.begin(), to_upper);
    return result;
}

bool iequals(std::string_view left, std::string_view right) {
    return std::equal(left.begin(), left.end(), right.begin(), right.end(),
                      [](char a, char b) { return to_lower(a) == to_lower(b); });
}

bool istarts_with(std::string_view text, std::string_view prefix) {
    return iequals(text.substr(0, prefix.size()), prefix);
}

bool contains(std::string_view text, std::string_view part) { return text.find(part) != std::string_view::npos; }

bool is_ascii(std::string_view text) { return span_of<is_ascii_byte>(text) == text.size(); }

bool is_utf8(std::string_view text) { return u8_check(as_bytes(text), text.size()) == nullptr; }

bool all_printable(std::string_view text) { return span_of<is_printable>(text) == text.size(); }

bool all_digits(std::string_view text) { return !text.empty() && std::all_of(text.begin(), text.end(), is_digit); }

std::string_view trim(std::string_view text) {
    while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
    return text;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
    std::vector<std::string_view> parts;
    for (auto end = text.find(separator); end != std::string_view::npos; end = text.find(separator)) {
        parts.push_back(text.substr(0, end));
        text.remove_prefix(end + 1);
    }
    parts.push_back(text);
    return parts;
}

std::vector<std::string_view> tokens(std::string_view text, std::string_view separators) {
    std::vector<std::string_view> parts;
    std::bitset<256> separates;
    for (const unsigned char byte : separators) separates[byte] = true;
    const auto is_separator = [&](unsigned char byte) { return separates[byte]; };
    for (auto end = text.begin(); end != text.end();) {
        const auto start = std::find_if_not(end, text.end(), is_separator);
        end = std::find_if(start, text.end(), is_separator);
        if (start != end) parts.emplace_back(start, end);
    }
    return parts;
}

std::string join(const Strings& parts, std::string_view separator) {
    std::string result;
    for (const auto& part : parts) {
        if (&part != parts.data()) result += separator;
        result += part;
    }
    return result;
}

std::string ireplace(std::string_view text, std::string_view from, std::string_view to) {
    std::string result;
    while (!text.empty()) {
        const bool found = !from.empty() && istarts_with(text, from);
        result += found ? to : text.substr(0, 1);
        text.remove_prefix(found ? from.size() : 1);
    }
    return result;
}

std::optional<std::int64_t> parse_integer(std::string_view text) {
    if (text.size() > 1 && text[0] == '+' && is_digit(text[1])) text.remove_prefix(1);
    std::int64_t value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
    return value;
}

std::optional<bool> parse_boolean(std::string_view text) {
    for (const auto* word : {"true", "yes", "on", "1"})
        if (iequals(text, word)) return true;
    for (const auto* word : {"false", "no", "off", "0"})
        if (iequals(text, word)) return false;
    return std::nullopt;
}

bool wildcard_match(std::string_view pattern, std::string_view text) {
    std::size_t in_pattern = 0;
    std::size_t in_text = 0;
    std::size_t star = std::string_view::npos;
    std::size_t star_end = 0;
    while (in_text < text.size()) {
        const bool more = in_pattern < pattern.size();
        if (more && pattern[in_pattern] == '*') {
            star = in_pattern++;
            star_end = in_text;
        } else if (more && (pattern[in_pattern] == '?' || to_lower(pattern[in_pattern]) == to_lower(text[in_text]))) {
            ++in_pattern;
            ++in_text;
        } else if (star != std::string_view::npos) {
            in_pattern = star + 1;
            in_text = ++star_end;
        } else {
            return false;
        }
    }
    return pattern.find_first_not_of('*', in_pattern) == std::string_view::npos;
}

std::string printable(std::string_view text, std::size_t limit) {
    if (text.size() <= limit && all_printable(text)) return std::string(text);
    constexpr std::string_view cut_mark = "...";
    std::string result;
    for (const char byte : text) {
        if (is_printable(byte))
            result += byte;
        else
            result += escaped(byte);
        if (result.size() > limit) return result.substr(0, limit - std::min(limit, cut_mark.size())).append(cut_mark);
    }
    return result;
}

std::string printable_utf8(std::string_view text) {
    std::string result;
    while (!text.empty()) {
        ucs4_t character = 0;
        const int length = u8_mbtoucr(&character, as_bytes(text), text.size());
        const bool keep = length > 0 && is_harmless(character);
        const std::size_t used = keep ? static_cast<std::size_t>(length) : 1;
        result += keep ? std::string(text.substr(0, used)) : escaped(text.front());
        text.remove_prefix(used);
    }
    return result;
}

std::string excerpt(std::string_view text) { return '"' + printable(text, 80) + '"'; }

std::string suggest(std::string_view wrong, const std::vector<std::string_view>& names) {
    const auto typed = lowercase(wrong.substr(0, 64));
    std::string_view nearest;
    auto least = std::string::npos;
    for (const auto name : names) {
        if (const auto distance = distance_if_near(typed, lowercase(name)); distance && *distance < least) {
            least = *distance;
            nearest = name;
        }
    }
    return nearest.empty() ? "" : format("; did you mean {}?", nearest);
}

std::uint64_t stable_hash(std::string_view text, std::uint64_t seed) {
    for (const char byte : text) seed = (seed ^ static_cast<unsigned char>(byte)) * 0x100000001b3;
    return seed;
}

} // namespace wcsap
