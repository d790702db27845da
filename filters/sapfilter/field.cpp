#include "filters/sapfilter/rule.h"

#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap::rules {
namespace {

constexpr auto derived_fields = std::to_array<std::pair<std::string_view, Field>>({
    {"CIP", {Parameter::ip}},
    {"FROMUSER", {Parameter::from, Field::Part::user}},
    {"FROMDOMAIN", {Parameter::from, Field::Part::domain}},
    {"RCPTUSER", {Parameter::rcpt, Field::Part::user}},
    {"RCPTDOMAIN", {Parameter::rcpt, Field::Part::domain}},
    {"SPF", {Parameter::from, Field::Part::spf}},
});

} // namespace

std::optional<Field> Field::find(std::string_view name) {
    if (const auto parameter = find_parameter(name)) return Field{*parameter};
    for (const auto& [known, field] : derived_fields)
        if (iequals(known, name)) return field;
    return std::nullopt;
}

std::vector<std::string_view> Field::names() {
    auto names = parameter_names();
    for (const auto& derived : derived_fields) names.push_back(derived.first);
    return names;
}

std::string Field::name() const {
    for (const auto& [known, field] : derived_fields)
        if (field == *this && part != Part::whole) return format("%{}%", known);
    return format("%{}%", name_of(parameter));
}

Sought Field::sought() const {
    if (part == Part::user || part == Part::spf) return Sought::word;
    switch (parameter) {
    case Parameter::ip:
    case Parameter::lip: return Sought::address;
    case Parameter::cdn:
    case Parameter::ldn: return Sought::helo;
    case Parameter::hdn: return Sought::host;
    case Parameter::from: return part == Part::whole ? Sought::sender : Sought::sender_domain;
    case Parameter::rcpt: return part == Part::whole ? Sought::recipient : Sought::recipient_domain;
    default: return Sought::word;
    }
}

bool has_fields(const Template& text) {
    return std::any_of(text.begin(), text.end(),
                       [](const auto& piece) { return std::holds_alternative<Field>(piece); });
}

Template parse_template(std::string_view text) {
    Template pieces;
    std::string literal;
    while (!text.empty()) {
        const auto close = text.front() == '%' ? text.find('%', 1) : std::string_view::npos;
        const auto field = close == std::string_view::npos ? std::nullopt : Field::find(text.substr(1, close - 1));
        if (field) {
            if (!literal.empty()) pieces.emplace_back(std::exchange(literal, {}));
            pieces.emplace_back(*field);
        } else {
            literal += text.front();
        }
        text.remove_prefix(field ? close + 1 : 1);
    }
    if (!literal.empty()) pieces.emplace_back(std::move(literal));
    return pieces;
}

} // namespace wcsap::rules
