#include "wcsap/dmarc/record.h"

#include "wcsap/core/text.h"
#include "wcsap/dkim/tag_list.h"

#include <algorithm>

namespace wcsap::dmarc {
namespace {

bool names_version(std::string_view first_tag) {
    const auto equals = first_tag.find('=');
    return equals != std::string_view::npos && iequals(trim(first_tag.substr(0, equals)), "v") &&
           trim(first_tag.substr(equals + 1)) == "DMARC1";
}

constexpr bool is_scheme_byte(char c) { return is_alphanumeric(c) || c == '+' || c == '-' || c == '.'; }

bool has_uri(std::string_view list) {
    const auto uris = split(list, ',');
    return std::any_of(uris.begin(), uris.end(), [](std::string_view uri) {
        uri = trim(uri);
        const auto colon = span_of<is_scheme_byte>(uri);
        return colon > 0 && is_letter(uri.front()) && colon + 1 < uri.size() && uri[colon] == ':';
    });
}

/// RFC 9989 4.10.1: one bad policy voids all three, and only a wish for reports keeps the record in use.
void read_policies(const dkim::TagList& tags, Record& record) {
    const auto policy_in = [&](std::string_view tag) { return policy_names.find(tags.find(tag).value_or("")); };
    const auto is_bad = [&](std::string_view tag) { return tags.find(tag) && !policy_in(tag); };
    if (policy_in("p") && !is_bad("sp") && !is_bad("np")) {
        record.policy = policy_in("p");
        record.for_subdomains = policy_in("sp");
        record.for_missing_subdomains = policy_in("np");
    } else if (has_uri(tags.find("rua").value_or(""))) {
        record.policy = Policy::none;
    }
}

} // namespace

std::optional<Record> Record::parse(std::string_view text) {
    if (!names_version(text.substr(0, text.find(';')))) return std::nullopt;
    const auto lowered = lowercase(text);
    const dkim::TagList tags(lowered); // What is wrong in it gives way to the defaults.
    const auto share = parse_integer(tags.find("pct").value_or("")).value_or(100);
    Record record{.strict_dkim = tags.find("adkim") == "s",
                  .strict_spf = tags.find("aspf") == "s",
                  .is_test = tags.find("t") == "y",
                  .is_partial = share >= 0 && share < 100};
    if (tags.find("psd") == "y") record.role = Role::public_suffix;
    if (tags.find("psd") == "n") record.role = Role::organization;
    read_policies(tags, record);
    return record;
}

} // namespace wcsap::dmarc
