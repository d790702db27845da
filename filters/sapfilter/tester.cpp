#include "filters/sapfilter/tester.h"

#include <algorithm>

namespace wcsap::rules {
namespace {

Truth opposite(Truth value) { return value == Truth::unknown ? value : truth(value == Truth::no); }

std::string unchanged(std::string text) { return text; }

/// Turns `*` and `?` into bytes that match only themselves.
std::string as_data(std::string text) {
    std::replace(text.begin(), text.end(), '*', '\xfe');
    std::replace(text.begin(), text.end(), '?', '\xff');
    return text;
}

} // namespace

std::string part_of(const Mailbox& mailbox, Field::Part part) {
    return part == Field::Part::whole ? mailbox.text() : part == Field::Part::user ? mailbox.local : mailbox.domain;
}

Truth Tester::test(const Condition& condition) {
    if (condition.comparison) return test(*condition.comparison);
    const bool all = condition.kind == Condition::Kind::all_of;
    auto result = truth(all);
    for (const auto& part : condition.parts) {
        result = all ? std::min(result, test(part)) : std::max(result, test(part));
        if (result == truth(!all)) break;
    }
    return condition.kind == Condition::Kind::none_of ? opposite(result) : result;
}

Truth Tester::test(const Comparison& comparison) {
    const auto value = value_of(comparison.field);
    if (std::holds_alternative<Nameless>(comparison.test))
        return comparison.negated ? value.present : opposite(value.present);
    const auto* equals = std::get_if<Equals>(&comparison.test);
    const auto present =
        equals != nullptr ? std::min(value.present, fill(equals->pattern, unchanged).present) : value.present;
    if (present != Truth::yes) return present;
    const auto* in = std::get_if<InList>(&comparison.test);
    const auto* matches = std::get_if<Matches>(&comparison.test);
    const auto result = equals != nullptr    ? test_equals(*equals, value.text)
                        : in != nullptr      ? test_in(*in, comparison.field, value.text)
                        : matches != nullptr ? truth(matches->expression.is_found_in(value.text))
                                             : test_compares(std::get<Compares>(comparison.test), value.text);
    return comparison.negated ? opposite(result) : result;
}

Truth Tester::test_equals(const Equals& equals, const std::string& value) {
    const auto pattern = fill(equals.pattern, as_data).text;
    // 192.0.2.1 and [192.0.2.1] are one address, as are all spellings of an IPv6 one.
    if (const auto address = IpAddress::parse_any(value); address && address == IpAddress::parse_any(pattern))
        return Truth::yes;
    return truth(wildcard_match(pattern, as_data(value)));
}

Truth Tester::test_in(const InList& in, Field field, const std::string& value) try {
    const auto address = IpAddress::parse_any(value);
    auto match = address ? in.list.find(*address) : in.list.find(value);
    // A table's OK for one address holds also where the rule asks only for the domain.
    if (match && !match->value.empty() && !in.favours && field.part == Field::Part::domain)
        if (auto own = in.list.find(value_of({field.parameter}).text);
            own && line_action_named(own->value) == LineAction::allow)
            match = std::move(own);
    if (!match) return Truth::no;
    meet(in, *match);
    return truth(counts_as_listed(line_action_named(match->value), in.favours));
} catch (const IndexDamaged& fault) {
    miss(in, fault);
    return Truth::unknown;
}

Truth Tester::test_compares(const Compares& compares, const std::string& value) {
    const auto filled = fill(compares.limit, unchanged);
    if (filled.present != Truth::yes) return filled.present;
    const auto number = parse_integer(value);
    const auto limit = parse_integer(filled.text);
    if (!number || !limit) return Truth::no;
    switch (compares.relation) {
    case Relation::less: return truth(*number < *limit);
    case Relation::less_or_equal: return truth(*number <= *limit);
    case Relation::greater: return truth(*number > *limit);
    case Relation::greater_or_equal: return truth(*number >= *limit);
    }
    return Truth::no;
}

Tester::Value Tester::fill(const Template& text, std::string (*convert)(std::string)) {
    Value filled{Truth::yes};
    for (const auto& piece : text) {
        const auto* field = std::get_if<Field>(&piece);
        auto value = field != nullptr ? value_of(*field) : Value{Truth::yes, std::get<std::string>(piece)};
        filled.present = std::min(filled.present, value.present);
        filled.text += field != nullptr ? convert(std::move(value.text)) : value.text;
    }
    return filled;
}

Tester::Value Tester::fill(const Template& text) { return fill(text, unchanged); }

} // namespace wcsap::rules
