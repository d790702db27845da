#include "wcsap/dkim/tag_list.h"

#include "wcsap/core/text.h"
#include "wcsap/message/field_scanner.h"

#include <algorithm>
#include <array>

namespace wcsap::dkim {
namespace {

/// RFC 6376 defines 14. The limit keeps the search for a repeated one short.
constexpr std::size_t most_tags = 64;

constexpr bool is_tag_name_byte(char c) { return is_alphanumeric(c) || c == '_'; }

bool is_tag_name(std::string_view name) {
    return !name.empty() && is_letter(name.front()) && span_of<is_tag_name_byte>(name) == name.size();
}

constexpr auto base64_digits = [] {
    constexpr std::string_view alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::array<int, 256> digits{};
    digits.fill(-1);
    for (std::size_t i = 0; i < alphabet.size(); ++i)
        digits[static_cast<unsigned char>(alphabet[i])] = static_cast<int>(i);
    return digits;
}();

} // namespace

TagList::TagList(std::string_view text) {
    while (!text.empty() && tags_.size() < most_tags) {
        const auto part = text.substr(0, text.find(';'));
        const bool is_closed = part.size() < text.size();
        text.remove_prefix(std::min(part.size() + 1, text.size()));
        const auto equals = part.find('=');
        const auto name = trim_folding_space(part.substr(0, equals));
        if (equals == std::string_view::npos && name.empty())
            has_gap_ = has_gap_ || is_closed;
        else if (equals == std::string_view::npos || !is_tag_name(name) || find(name))
            is_valid_ = false;
        else
            tags_.push_back({name, part.substr(equals + 1)});
    }
    if (!text.empty()) is_valid_ = false;
}

std::optional<std::string_view> TagList::find(std::string_view name) const {
    const auto value = find_untrimmed(name);
    return value ? std::optional(trim_folding_space(*value)) : std::nullopt;
}

std::optional<std::string_view> TagList::find_untrimmed(std::string_view name) const {
    for (const auto& tag : tags_)
        if (tag.name == name) return tag.value;
    return std::nullopt;
}

std::vector<std::string_view> colon_list(std::string_view value) {
    auto parts = split(value, ':');
    std::transform(parts.begin(), parts.end(), parts.begin(), trim_folding_space);
    return parts;
}

bool list_has(std::string_view value, std::string_view wanted) {
    const auto parts = colon_list(value);
    return std::any_of(parts.begin(), parts.end(), [&](std::string_view part) { return iequals(part, wanted); });
}

std::optional<std::string> decode_base64(std::string_view value) {
    while (!value.empty() && (value.back() == '=' || is_folding_space(value.back()))) value.remove_suffix(1);
    std::string bytes;
    bytes.reserve(value.size() * 3 / 4);
    unsigned bits = 0;
    unsigned count = 0;
    for (const char c : value) {
        const int digit = base64_digits[static_cast<unsigned char>(c)];
        if (digit < 0 && is_folding_space(c)) continue;
        if (digit < 0) return std::nullopt;
        bits = (bits & 0xffU) << 6U | static_cast<unsigned>(digit);
        if ((count += 6) >= 8) bytes += static_cast<char>(bits >> (count -= 8));
    }
    return count == 6 ? std::nullopt : std::optional(std::move(bytes));
}

} // namespace wcsap::dkim
