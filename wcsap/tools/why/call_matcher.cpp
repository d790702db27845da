#include "wcsap/tools/why/call_matcher.h"

#include "wcsap/core/domain.h"
#include "wcsap/core/format.h"
#include "wcsap/core/request.h"

#include <algorithm>

namespace wcsap::tools {

namespace {

/// `part` is in lower case.
bool holds_in_any_case(std::string_view text, std::string_view part) {
    return part.empty() || std::search(text.begin(), text.end(), part.begin(), part.end(),
                                       [](char ours, char theirs) { return to_lower(ours) == theirs; }) != text.end();
}

/// The value of `FROM=ann@example.net` as our log has it, or of `to=<ann@example.net>,` as a mail server's has.
std::string_view without_label(std::string_view text) {
    const auto equals = text.find('=');
    const auto label = text.substr(0, equals);
    if (equals == std::string_view::npos || !(find_parameter(label) || iequals(label, "to") || iequals(label, "helo")))
        return text;
    auto value = text.substr(equals + 1);
    if (value.ends_with(',')) value.remove_suffix(1);
    if (value.size() > 2 && value.starts_with('<') && value.ends_with('>')) value = value.substr(1, value.size() - 2);
    if (!value.empty()) return value;
    return iequals(label, "FROM") ? "<>" : text;
}

} // namespace

CallMatcher::CallMatcher(std::string_view text) : text_(without_label(trim(text))) {
    choose_term_and_pattern();
    for (const auto run : tokens(pattern_, "*?"))
        if (run.size() > literal_.size()) literal_ = lowercase(run);
}

void CallMatcher::choose_term_and_pattern() {
    const auto has_any = [&](std::string_view marks) { return text_.find_first_of(marks) != std::string::npos; };
    if (text_.empty()) return;
    if (has_any("*?")) {
        pattern_ = text_;
        // A ? may also be part of an address.
        if (contains(text_, "@") && !contains(text_, "*")) term_.emplace(text_);
    } else if (!has_any("@.:/<>[ \t")) {
        pattern_ = format("*{}*", text_);
        if (parse_domain(text_)) term_.emplace(text_);
    } else if (text_.ends_with('@') || (has_any("+=") && !has_any("@ \t"))) {
        pattern_ = text_ + '*';
    } else {
        term_.emplace(text_);
        // ann.lee may be a domain or a local part, and ann@example may have lost its end.
        if (const auto at = text_.rfind('@'); at == std::string::npos)
            pattern_ = text_ + "@*";
        else if (!contains(text_.substr(at), "."))
            pattern_ = format("{}{}.*", at == 0 ? "*" : "", text_);
    }
}

bool CallMatcher::matches(const CallHead& call) const {
    return text_.empty() || names_id(text_, call.id()) || matches_term(call) ||
           (!pattern_.empty() && matches_pattern(call));
}

bool CallMatcher::matches_term(const CallHead& call) const {
    const auto holds = [&](Parameter parameter, bool (SearchTerm::*test)(std::string_view) const) {
        const auto value = call.get(parameter);
        // Only FROM means something when it is empty.
        return term_ && value && (!value->empty() || parameter == Parameter::from) && ((*term_).*test)(*value);
    };
    return holds(Parameter::ip, &SearchTerm::matches_ip) || holds(Parameter::from, &SearchTerm::matches_mailbox) ||
           holds(Parameter::rcpt, &SearchTerm::matches_mailbox) || holds(Parameter::cdn, &SearchTerm::matches_name) ||
           holds(Parameter::hdn, &SearchTerm::matches_name);
}

bool CallMatcher::matches_pattern(const CallHead& call) const {
    for (const auto parameter : {Parameter::from, Parameter::rcpt, Parameter::cdn, Parameter::hdn, Parameter::ip}) {
        auto value = call.get(parameter).value_or("");
        if (value.size() < literal_.size() || !holds_in_any_case(value, literal_)) continue;
        if (value.starts_with('<') && value.ends_with('>')) value = value.substr(1, value.size() - 2);
        if (wildcard_match(pattern_, value) || wildcard_match(pattern_, value.substr(value.rfind('@') + 1)))
            return true;
    }
    return pattern_ == text_ && wildcard_match(pattern_, call.id());
}

bool names_id(std::string_view text, std::string_view id) {
    constexpr std::size_t shortest_start = 4;
    return text.size() >= shortest_start ? istarts_with(id, text) : iequals(id, text);
}

} // namespace wcsap::tools
