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

std::size_t edit_distance(std::string_view left, std::string_view right) {
    std::vector<std::size_t> row(right.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char letter : left) {
        std::size_t diagonal = row[0]++;
        for (std::size_t i = 1; i < row.size(); ++i) {
            const std::size_t replaced = diagonal + (to_lower(letter) == to_lower(right[i - 1]) ? 0 : 1);
            diagonal = row[i];
            row[i] = std::min({replaced, row[i] + 1, row[i - 1] + 1});
        }
    }
    return row.back();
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
    wrong = wrong.substr(0, 64);
    std::string_view nearest;
    std::size_t least = std::max<std::size_t>(2, wrong.size() / 2) + 1;
    for (const auto name : names) {
        if (const auto distance = edit_distance(wrong, name); distance < least) {
            least = distance;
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
