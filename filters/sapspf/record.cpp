#include "filters/sapspf/record.h"

#include "wcsap/core/enum_names.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap::spf {
namespace {

using Grammar = MacroString::Grammar;

constexpr std::string_view version = "v=spf1";
constexpr auto result_names =
    enum_names<Result>("none", "neutral", "pass", "fail", "softfail", "temperror", "permerror");
constexpr auto mechanism_names = enum_names<Mechanism>("all", "include", "a", "mx", "ptr", "ip4", "ip6", "exists");

bool has_version(std::string_view text) {
    return istarts_with(text, version) && (text.size() == version.size() || text[version.size()] == ' ');
}

/// Takes `slashes` and digits off the end of the text, if they are there.
void take_prefix(std::string_view& text, std::string_view slashes, int& length) {
    const auto start = text.find_last_not_of("0123456789") + 1;
    const auto digits = text.substr(start);
    if (digits.empty() || !text.substr(0, start).ends_with(slashes)) return;
    if (digits.size() > 3 || (digits.size() > 1 && digits.front() == '0') || *parse_integer(digits) > length)
        throw BadValue("the prefix length is not valid");
    length = static_cast<int>(*parse_integer(digits));
    text = text.substr(0, start - slashes.size());
}

void parse_network(Directive& directive, std::string_view argument) {
    const bool v6 = directive.mechanism == Mechanism::ip6;
    take_prefix(argument, "/", v6 ? directive.prefix6 : directive.prefix4);
    const auto address = argument.starts_with(':') ? IpAddress::parse(argument.substr(1)) : std::nullopt;
    if (!address || contains(argument.substr(1), ":") != v6) throw BadValue("the address is not valid");
    directive.address = *address;
}

void parse_argument(Directive& directive, std::string_view argument) {
    const auto mechanism = directive.mechanism;
    if (directive.is_network()) return parse_network(directive, argument);
    if (mechanism == Mechanism::a || mechanism == Mechanism::mx) {
        take_prefix(argument, "//", directive.prefix6);
        take_prefix(argument, "/", directive.prefix4);
    }
    if (argument.empty() && mechanism != Mechanism::include && mechanism != Mechanism::exists) return;
    if (mechanism == Mechanism::all || !argument.starts_with(':'))
        throw BadValue("the argument is missing or not allowed");
    directive.target = MacroString::parse(argument.substr(1), Grammar::domain_spec);
}

Directive parse_directive(std::string_view term) {
    Directive directive{.text = std::string(term)};
    if (const auto qualifier = std::string_view("+-~?").find(term.front()); qualifier != std::string_view::npos) {
        directive.qualifier = std::array{Result::pass, Result::fail, Result::softfail, Result::neutral}[qualifier];
        term.remove_prefix(1);
    }
    const auto name = term.substr(0, term.find_first_of(":/"));
    const auto mechanism = mechanism_names.find(lowercase(name));
    if (!mechanism) throw BadValue("there is no such mechanism");
    directive.mechanism = *mechanism;
    parse_argument(directive, term.substr(name.size()));
    return directive;
}

void add_term(Record& record, std::string_view term) {
    const auto name_end = std::find_if_not(
        term.begin(), term.end(), [](char c) { return is_alphanumeric(c) || c == '-' || c == '_' || c == '.'; });
    if (!is_letter(term.front()) || name_end == term.end() || *name_end != '=') {
        record.directives.push_back(parse_directive(term));
        return;
    }
    const std::string_view name(term.begin(), name_end);
    auto* known = iequals(name, "redirect") ? &record.redirect : iequals(name, "exp") ? &record.explanation : nullptr;
    auto value = MacroString::parse(term.substr(name.size() + 1),
                                    known != nullptr ? Grammar::domain_spec : Grammar::modifier_value);
    if (known != nullptr && known->has_value()) throw BadValue("the modifier appears twice");
    if (known != nullptr) *known = std::move(value);
}

} // namespace

std::string_view name_of(Result result) { return result_names.of(result); }

Record Record::parse(std::string_view text) {
    if (!has_version(text)) throw BadValue("it does not begin with v=spf1");
    if (text.size() > max_record_length) throw BadValue(format("it is longer than {} bytes", max_record_length));
    Record record;
    const auto terms = tokens(text.substr(version.size()), " ");
    record.directives.reserve(terms.size());
    for (const auto term : terms) {
        try {
            add_term(record, term);
        } catch (const BadValue& fault) {
            throw BadValue(format("in {}, {}", excerpt(term), fault.what()));
        }
    }
    return record;
}

Strings select_records(const DnsAnswer& answer) {
    Strings records;
    std::copy_if(answer.records.begin(), answer.records.end(), std::back_inserter(records), has_version);
    return records;
}

} // namespace wcsap::spf
