#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace wcsap {

using Strings = std::vector<std::string>;

// Letter case and character classes are ASCII's, whatever the locale.
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
constexpr bool is_alphanumeric(char c) { return is_digit(c) || is_letter(c); }
constexpr bool is_printable(char c) { return c >= ' ' && c <= '~'; }
constexpr bool is_blank(char c) { return c == ' ' || c == '\t'; }
constexpr bool is_high_byte(char c) { return static_cast<unsigned char>(c) >= 0x80; }
constexpr char to_lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c + ('a' - 'A')) : c; }
constexpr char to_upper(char c) { return c >= 'a' && c <= 'z' ? static_cast<char>(c - ('a' - 'A')) : c; }

/// How many bytes at the start of the text pass. By table, since every logged byte comes through here.
template <auto passes> std::size_t span_of(std::string_view text) {
    static constexpr auto table = [] {
        std::array<bool, 256> results{};
        for (std::size_t byte = 0; byte < results.size(); ++byte) results[byte] = passes(static_cast<char>(byte));
        return results;
    }();
    const auto end = std::find_if_not(text.begin(), text.end(), [](unsigned char byte) { return table[byte]; });
    return static_cast<std::size_t>(end - text.begin());
}

std::string lowercase(std::string_view text);
std::string uppercase(std::string_view text);
bool iequals(std::string_view left, std::string_view right);
bool istarts_with(std::string_view text, std::string_view prefix);
bool contains(std::string_view text, std::string_view part);
bool is_ascii(std::string_view text);
bool is_utf8(std::string_view text);
bool all_printable(std::string_view text);
bool all_digits(std::string_view text);
std::string_view trim(std::string_view text);

/// Splits at each separator and keeps empty parts.
std::vector<std::string_view> split(std::string_view text, char separator);
/// Splits at runs of any of the separators and drops empty parts.
std::vector<std::string_view> tokens(std::string_view text, std::string_view separators = " \t");
std::string join(const Strings& parts, std::string_view separator);
/// Replaces each occurrence, in any letter case. The replacement is not searched again.
std::string ireplace(std::string_view text, std::string_view from, std::string_view to);

std::optional<std::int64_t> parse_integer(std::string_view text);
/// True/False, Yes/No, On/Off or 1/0.
std::optional<bool> parse_boolean(std::string_view text);

/// `*` and `?` in the pattern are wildcards; case is ignored.
bool wildcard_match(std::string_view pattern, std::string_view text);

/// Printable ASCII, with every other byte as `\xNN`, cut to `limit` bytes with "..." as the mark.
std::string printable(std::string_view text, std::size_t limit = std::string::npos);
/// Like printable(), but keeps well-formed characters that cannot steer a terminal or reorder text.
std::string printable_utf8(std::string_view text);
/// A short, printable, quoted sample for an error message.
std::string excerpt(std::string_view text);

/// "; did you mean X?" for the nearest of the names, or nothing if none is near.
std::string suggest(std::string_view wrong, const std::vector<std::string_view>& names);

/// FNV-1a: stable across releases, and not for secrets.
std::uint64_t stable_hash(std::string_view text, std::uint64_t seed = 0xcbf29ce484222325);

} // namespace wcsap
