#include "filters/client/name_traits.h"

#include "wcsap/core/domain.h"
#include "wcsap/core/format.h"
#include "wcsap/core/text.h"

#include <algorithm>

namespace wcsap {
namespace {

constexpr std::string_view server_words =
    "email webmail mx mout relay out outbound outgoing bounce exchange postfix sta stat fix fixed fixip biz business "
    "bus dedicated dedi server servers srv vps colo hosting cloud compute";
constexpr std::string_view dynamic_words =
    "dyn dynamic dynamicip dynip dynadsl dyndsl dhcp dial dialup dialin dialpool ppp pppoe dip residential";
constexpr std::string_view access_words = "pool pools dsl adsl vdsl xdsl sdsl dslb cable catv cpe broadband bb hsd res "
                                          "abo ftth fttx fios fibre fiber lightspeed "
                                          "mobile lte gprs umts wireless wifi home subscriber";

/// The runs of characters of one class.
std::vector<std::string_view> runs_of(std::string_view text, bool (*in_class)(char)) {
    std::vector<std::string_view> runs;
    for (auto start = std::find_if(text.begin(), text.end(), in_class); start != text.end();) {
        const auto end = std::find_if_not(start, text.end(), in_class);
        runs.emplace_back(start, end);
        start = std::find_if(end, text.end(), in_class);
    }
    return runs;
}

std::string first_of(std::string_view vocabulary, const std::vector<std::string_view>& words) {
    const auto known = tokens(vocabulary);
    const auto found = std::find_first_of(words.begin(), words.end(), known.begin(), known.end());
    return found == words.end() ? "" : std::string(*found);
}

/// A word that clears a client may also be the start of one, as in "mtaout": that errs on the side of taking mail.
std::string server_word_in(const std::vector<std::string_view>& words) {
    for (const auto word : words)
        for (const auto* stem : {"mail", "smtp", "mta", "static"})
            if (word.starts_with(stem)) return std::string(word);
    return first_of(server_words, words);
}

bool embeds_v4(std::string_view text, std::span<const std::uint8_t> octets) {
    std::vector<std::int64_t> numbers;
    for (const auto digits : runs_of(text, is_digit)) numbers.push_back(parse_integer(digits).value_or(-1));
    const auto has_row = [&](std::initializer_list<std::int64_t> row) {
        return std::search(numbers.begin(), numbers.end(), row.begin(), row.end()) != numbers.end();
    };
    const auto [a, b, c, d] = std::array{octets[0], octets[1], octets[2], octets[3]};
    return has_row({c, d}) || has_row({d, c}) || has_row({((a * 256LL + b) * 256 + c) * 256 + d}) ||
           contains(text, format("{:02x}{:02x}{:02x}{:02x}", a, b, c, d)) ||
           contains(text, format("{:03}{:03}{:03}", b, c, d)) || contains(text, format("{}{}{}{}", a, b, c, d));
}

/// The two groups after the provider's prefix or the last two, in hexadecimal, padded or not.
bool embeds_v6(std::string_view text, std::span<const std::uint8_t> bytes) {
    std::string plain(text);
    std::erase_if(plain, [](char c) { return c == '-' || c == '.'; });
    const auto group = [&](std::size_t index) { return bytes[2 * index] * 256 + bytes[2 * index + 1]; };
    const auto has_groups = [&](std::size_t first) {
        const auto unpadded = format("{:x}-{:x}", group(first), group(first + 1));
        return (unpadded.size() > 4 && contains(text, unpadded)) ||
               contains(plain, format("{:04x}{:04x}", group(first), group(first + 1)));
    };
    return has_groups(2) || has_groups(6);
}

std::string pattern_of(const std::string& name) {
    std::string pattern;
    for (const auto token : runs_of(name, is_alphanumeric)) {
        const bool numbered = std::any_of(token.begin(), token.end(), is_digit);
        for (const char c : token)
            if (!numbered || (c > 'f' && c <= 'z')) pattern += c;
        pattern += '.';
    }
    return pattern;
}

} // namespace

NameTraits NameTraits::of(const std::string& name, const IpAddress& address) {
    const auto host_part = std::string_view(name).substr(0, name.size() - registered_domain(name).size());
    std::vector<std::string_view> words;
    for (const auto token : runs_of(host_part, is_alphanumeric)) {
        // In a hexadecimal number, "bb" is no word.
        if (token.size() > 3 && token.find_first_not_of("0123456789abcdef") == std::string_view::npos) continue;
        for (const auto word : runs_of(token, is_letter)) words.push_back(word);
    }
    return {server_word_in(words), first_of(dynamic_words, words), first_of(access_words, words),
            (address.is_v6() ? embeds_v6 : embeds_v4)(host_part, address.bytes()),
            !runs_of(host_part, is_digit).empty()};
}

bool NameTraits::is_end_user() const {
    return server_word.empty() && ((!dynamic_word.empty() && numbered) || (!access_word.empty() && embeds_address));
}

bool NameTraits::hangs_on_neighbours(bool greets_like_a_server) const {
    return server_word.empty() && ((!access_word.empty() && numbered) || (embeds_address && !greets_like_a_server));
}

bool is_full_name(const std::string& helo) {
    return parse_domain(helo) && contains(helo, ".") && !IpAddress::parse(helo);
}

bool have_same_pattern(const std::string& one, const std::string& other) {
    return one != other && pattern_of(one) == pattern_of(other);
}

} // namespace wcsap
