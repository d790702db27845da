#include "filters/sapfilter/evaluator.h"

#include "filters/common/client_name.h"
#include "wcsap/core/format.h"

#include <algorithm>
#include <re2/re2.h>

namespace wcsap::rules {
namespace {

Truth truth(bool value) { return value ? Truth::yes : Truth::no; }

Truth opposite(Truth value) { return value == Truth::unknown ? value : truth(value == Truth::no); }

std::string unchanged(std::string text) { return text; }

/// Turns `*` and `?` into bytes that match only themselves.
std::string as_data(std::string text) {
    std::replace(text.begin(), text.end(), '*', '\xfe');
    std::replace(text.begin(), text.end(), '?', '\xff');
    return text;
}

std::string part_of(const Mailbox& mailbox, Field::Part part) {
    return part == Field::Part::whole ? mailbox.text() : part == Field::Part::user ? mailbox.local : mailbox.domain;
}

} // namespace

Truth Evaluator::matches(const Rule& rule) {
    spf_ = nullptr;
    met_spf_ = false;
    lenient_ = rule.is_lenient();
    const auto without_spf = test_by_names(rule);
    if (without_spf != Truth::unknown || !met_spf_) return without_spf;
    spf_ = &checker_.sender_on_demand(call_);
    return test_by_names(rule);
}

Truth Evaluator::test_by_names(const Rule& rule) {
    // The reverse name is looked up only if the rule hangs on it.
    auto result = test_with(rule, Names::not_looked_up);
    if (result == Truth::unknown) result = test_confirmed_names(rule);
    // A name that does not resolve back can count against the client, never for it.
    if (result == Truth::no && names_ == Names::confirmed && !met_confirmed_name_ && !rule.is_lenient())
        result = test_with(rule, Names::claimed);
    return result;
}

Truth Evaluator::test_with(const Rule& rule, Names names, std::size_t which) {
    names_ = names;
    which_name_ = which;
    met_confirmed_name_ = false;
    remarks_.clear();
    return test(rule.condition);
}

/// Of several names, one is enough for the client, and it takes all to count against it.
Truth Evaluator::test_confirmed_names(const Rule& rule) {
    auto result = test_with(rule, Names::confirmed);
    if (!met_confirmed_name_) return result;
    const auto& names = client_names(call_);
    const auto settled = truth(rule.is_lenient());
    for (std::size_t i = 1; i < names.confirmed.size() && result != settled; ++i)
        if (const auto next = test_with(rule, Names::confirmed, i); next == settled || next == Truth::unknown)
            result = next;
    if (result == settled || !names.incomplete) return result;
    remarks_ = {"not all of the client's names could be looked up"};
    return Truth::unknown;
}

std::string Evaluator::expand(const Template& text) {
    names_ = Names::claimed;
    met_spf_ = false;
    auto filled = fill(text, unchanged).text;
    if (!met_spf_ || spf_ != nullptr) return filled;
    spf_ = &checker_.sender_on_demand(call_);
    return fill(text, unchanged).text;
}

Truth Evaluator::test(const Condition& condition) {
    if (condition.comparison) return test(*condition.comparison);
    const bool all = condition.kind == Condition::Kind::all_of;
    auto result = truth(all);
    for (const auto& part : condition.parts) {
        result = all ? std::min(result, test(part)) : std::max(result, test(part));
        if (result == truth(!all)) break;
    }
    return condition.kind == Condition::Kind::none_of ? opposite(result) : result;
}

Truth Evaluator::test(const Comparison& comparison) {
    const auto value = value_of(comparison.field);
    const auto* equals = std::get_if<Equals>(&comparison.test);
    const auto present =
        equals != nullptr ? std::min(value.present, fill(equals->pattern, unchanged).present) : value.present;
    if (present != Truth::yes) return present;
    const auto result = std::visit([&](const auto& kind) { return this->test(kind, value.text); }, comparison.test);
    return comparison.negated ? opposite(result) : result;
}

Truth Evaluator::test(const Equals& equals, const std::string& value) {
    const auto pattern = fill(equals.pattern, as_data).text;
    // 192.0.2.1 and [192.0.2.1] are one address, as are all spellings of an IPv6 one.
    if (const auto address = IpAddress::parse_any(value); address && address == IpAddress::parse_any(pattern))
        return Truth::yes;
    return truth(wildcard_match(pattern, as_data(value)));
}

Truth Evaluator::test(const InList& in, const std::string& value) try {
    const auto address = IpAddress::parse_any(value);
    const auto match = address ? in.list.find(*address) : in.list.find(value);
    if (match && !in.file.empty()) remarks_.push_back(format("{} is in {}:{}", match->entry, in.file, match->line));
    return truth(match.has_value());
} catch (const IndexDamaged& fault) {
    call_.warn(fault.what());
    remarks_.push_back(format("{} could not be consulted", in.file));
    return Truth::unknown;
}

Truth Evaluator::test(const Matches& matches, const std::string& value) {
    // RE2's "." does not match an invalid byte, which would let a client slip past a rule.
    return truth(RE2::PartialMatch(is_utf8(value) ? value : printable_utf8(value), *matches.expression));
}

Truth Evaluator::test(const Compares& compares, const std::string& value) {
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

Evaluator::Value Evaluator::value_of(Field field) {
    const auto& envelope = call_.envelope();
    if (field.part == Field::Part::spf) return spf_result();
    if (field.parameter == Parameter::hdn) return client_name();
    if (field.parameter == Parameter::cdn) return {Truth::yes, envelope.helo};
    if (field.parameter == Parameter::from) return {Truth::yes, part_of(envelope.sender, field.part)};
    const auto given = envelope.request.given(field.parameter);
    if (!given) return {Truth::no};
    switch (field.parameter) {
    case Parameter::ip: return {Truth::yes, envelope.client.text()};
    case Parameter::lip: return {Truth::yes, envelope.local_address->text()};
    case Parameter::ldn: return {Truth::yes, *envelope.local_name};
    case Parameter::rcpt: return {Truth::yes, part_of(*envelope.recipient, field.part)};
    case Parameter::rbl: return {Truth::yes, envelope.listed_by_caller ? "1" : "0"};
    case Parameter::relay: return {Truth::yes, envelope.may_relay ? "1" : "0"};
    default: return {Truth::yes, std::string(*given)};
    }
}

Evaluator::Value Evaluator::spf_result() {
    met_spf_ = true;
    if (spf_ == nullptr) return {Truth::unknown};
    // A pass that anyone would get cannot count for the sender.
    const bool hollow = lenient_ && spf_->result == spf::Result::pass && !spf_->vouches();
    return {Truth::yes, std::string(name_of(hollow ? spf::Result::neutral : spf_->result))};
}

Evaluator::Value Evaluator::client_name() {
    if (names_ == Names::not_looked_up && !call_.envelope().client_name) return {Truth::unknown};
    const auto& names = client_names(call_);
    met_confirmed_name_ = !names.confirmed.empty();
    if (met_confirmed_name_) return {Truth::yes, names.confirmed[which_name_]};
    if (names_ == Names::claimed && names.best()) return {Truth::yes, *names.best()};
    if (!names.unknown()) return {Truth::no};
    remarks_.emplace_back("the client's name could not be looked up");
    return {Truth::unknown};
}

Evaluator::Value Evaluator::fill(const Template& text, std::string (*convert)(std::string)) {
    Value filled{Truth::yes};
    for (const auto& piece : text) {
        const auto* field = std::get_if<Field>(&piece);
        auto value = field != nullptr ? value_of(*field) : Value{Truth::yes, std::get<std::string>(piece)};
        filled.present = std::min(filled.present, value.present);
        filled.text += field != nullptr ? convert(std::move(value.text)) : value.text;
    }
    return filled;
}

} // namespace wcsap::rules
