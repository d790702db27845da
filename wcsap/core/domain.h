#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace wcsap {

constexpr std::size_t max_domain_length = 253;
constexpr std::size_t max_label_length = 63;

/// Lower case, A-labels and no trailing dot; nothing if the text is not a domain (RFC 5321 4.1.2).
/// Underscores pass, because real hosts have them.
std::optional<std::string> parse_domain(std::string_view text);
/// The parsed domain if there is one, else the text in lower case without one trailing dot.
std::string canonical_name(std::string_view text);
/// Whether the labels fit a DNS question, whatever bytes they hold.
bool fits_dns(std::string_view name);
/// Whether `name` is `domain` or lies below it. Both are canonical.
bool is_within(std::string_view name, std::string_view domain);
/// The public suffix and one more label; the name itself if it has no such part.
std::string registered_domain(const std::string& name);

} // namespace wcsap
