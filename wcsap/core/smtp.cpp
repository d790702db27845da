#include "wcsap/core/smtp.h"

#include "wcsap/core/enum_names.h"

#include <algorithm>

namespace wcsap {
namespace {

constexpr auto link_names = enum_names<LinkStatus>("ok", "refused", "no-route", "timeout", "closed", "malformed",
                                                   "too-long", "tls-failed", "slow", "overtaken");

std::string_view text_of(std::string_view line) { return trim(line.substr(std::min<std::size_t>(4, line.size()))); }

std::string_view first_word(std::string_view text) { return text.substr(0, text.find_first_of(" =")); }

} // namespace

std::string_view name_of(LinkStatus status) { return link_names.of(status); }

std::optional<LinkStatus> parse_link_status(std::string_view name) { return link_names.find(name); }

bool is_enhanced_status(std::string_view text) {
    const auto parts = split(text, '.');
    return parts.size() == 3 && (parts[0] == "2" || parts[0] == "4" || parts[0] == "5") &&
           std::all_of(parts.begin(), parts.end(), [](auto part) { return all_digits(part) && part.size() <= 3; });
}

int SmtpReply::code() const {
    if (status != LinkStatus::ok || lines.empty()) return 0;
    return static_cast<int>(parse_integer(std::string_view(lines.back()).substr(0, 3)).value_or(0));
}

std::string SmtpReply::enhanced_status() const {
    for (const auto& line : lines) {
        auto word = first_word(text_of(line));
        if (word.starts_with('#')) word.remove_prefix(1);
        if (is_enhanced_status(word)) return std::string(word);
    }
    return "";
}

std::string SmtpReply::summary() const {
    if (code() == 0) return std::string(name_of(status));
    std::string result = std::to_string(code());
    for (const auto& line : lines) result.append(" ").append(text_of(line));
    return result;
}

bool SmtpReply::offers(std::string_view keyword) const {
    return positive() && std::any_of(lines.begin() + 1, lines.end(),
                                     [&](const auto& line) { return iequals(first_word(text_of(line)), keyword); });
}

Dialer::Raced Dialer::race(const Endpoint& first, Millis patience, const Rivals& /*rivals*/) {
    auto dialed = dial(first, patience);
    return {{{first, dialed.status}}, std::move(dialed.link)};
}

} // namespace wcsap
