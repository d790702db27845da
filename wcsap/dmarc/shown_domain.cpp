#include "wcsap/dmarc/shown_domain.h"

#include "wcsap/core/domain.h"
#include "wcsap/core/text.h"
#include "wcsap/message/unicode.h"

namespace wcsap::dmarc {
namespace {

constexpr bool is_plain_label_byte(char c) { return is_alphanumeric(c) || c == '-'; }

/// Of a label that is not valid, the plain part that adjoins the rest of the name.
std::string_view plain_part(std::string_view label, bool is_last) {
    const auto part = [&](auto begin, auto end) {
        const auto first = std::find_if(begin, end, is_alphanumeric);
        return std::pair(first, std::find_if_not(first, end, is_plain_label_byte));
    };
    if (is_last) {
        const auto [first, end] = part(label.begin(), label.end());
        label = {first, end};
    } else {
        const auto [last, before] = part(label.rbegin(), label.rend());
        label = {before.base(), last.base()};
    }
    while (label.starts_with('-')) label.remove_prefix(1);
    while (label.ends_with('-')) label.remove_suffix(1);
    return label;
}

} // namespace

std::optional<std::string> shown_domain(std::string_view text) {
    if (auto domain = parse_domain(text)) return domain;
    // This turns Unicode's spaces into blanks.
    const auto folded = fold_case(text);
    const auto words = tokens(folded);
    if (words.empty()) return std::nullopt;
    const auto labels = tokens(words.front(), ".");
    std::string domain;
    // From the right, because a parent's policy covers whatever stands before it.
    for (auto label = labels.rbegin(); label != labels.rend(); ++label) {
        auto longer = parse_domain(*label);
        if (!longer) longer = parse_domain(plain_part(*label, domain.empty()));
        if (!longer && domain.empty()) continue;
        if (longer && !domain.empty()) (*longer += '.') += domain;
        if (!longer || !fits_dns(*longer)) break;
        domain = std::move(*longer);
    }
    return parse_domain(domain);
}

} // namespace wcsap::dmarc
