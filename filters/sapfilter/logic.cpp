#include "filters/sapfilter/logic.h"

#include "filters/sapfilter/tester.h"
#include "filters/sapfilter/value_checks.h"
#include "wcsap/config/address_syntax.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap::rules {
namespace {

using Kind = Condition::Kind;

/// Knows one field's value, and nothing else.
class Sample final : public Tester {
public:
    Sample(Field field, std::string value) : field_(field), value_(std::move(value)) {}

private:
    Value value_of(Field field) override {
        if (field == field_) return {Truth::yes, value_};
        if (field.parameter != field_.parameter || field.part == Field::Part::spf || field_.part == Field::Part::spf)
            return {Truth::unknown};
        const auto mailbox = field_.part == Field::Part::whole  ? Mailbox::from_unquoted(value_)
                             : field_.part == Field::Part::user ? Mailbox{value_, "q7z.invalid"}
                                                                : Mailbox{"q7z", value_};
        return {Truth::yes, part_of(mailbox, field.part)};
    }

    Field field_;
    std::string value_;
};

/// Whether each entry stands for one value only.
bool is_exact(const Comparison& comparison) {
    const auto sought = comparison.field.sought();
    const bool of_mailboxes = sought == Sought::sender || sought == Sought::recipient;
    return std::all_of(comparison.values.begin(), comparison.values.end(), [&](const auto& value) {
        if (is_pattern(value) || value.starts_with('.')) return false;
        if (parse_addresses(value) && sought != Sought::word) return IpAddress::parse_any(value).has_value();
        return !of_mailboxes || value.empty() ||
               (contains(value, "@") && !value.starts_with('@') && !value.ends_with('@'));
    });
}

/// Values that the comparison's entries match, as far apart as they can be.
Strings samples_of(const Comparison& comparison) {
    const auto sought = comparison.field.sought();
    const std::string user = sought == Sought::sender || sought == Sought::recipient ? "q7z@" : "";
    Strings samples;
    for (std::string_view value : comparison.values) {
        if (is_pattern(value)) {
            for (const auto* filling : {"q7z", "0.w-w.x9"})
                samples.push_back(ireplace(ireplace(value, "*", filling), "?", {filling, 1}));
        } else if (sought == Sought::word || value.empty()) {
            samples.emplace_back(value);
        } else if (const auto range = parse_addresses(value)) {
            const auto first = networks_in(*range).front();
            auto inner = std::vector(range->first.bytes().begin(), range->first.bytes().end());
            if (first.prefix_length < first.base.bits())
                inner[first.prefix_length / 8] |= 0x80 >> first.prefix_length % 8;
            samples.insert(samples.end(),
                           {range->first.text(), IpAddress::from_bytes(inner).text(), range->last.text()});
        } else if (value.starts_with('.')) {
            samples.insert(samples.end(), {format("{}{}", user, value.substr(1)), format("{}q7z{}", user, value)});
        } else if (value.ends_with('@')) {
            samples.push_back(format("{}q7z.invalid", value));
        } else {
            if (value.starts_with('@')) value.remove_prefix(1);
            samples.push_back(contains(value, "@") ? std::string(value) : format("{}{}", user, value));
        }
    }
    return samples;
}

bool is_for_all_samples(const Comparison& source, const Comparison& tried, Truth wanted) {
    if (source.field.parameter != tried.field.parameter || source.values.empty() || source.is_hopeless) return false;
    const auto samples = samples_of(source);
    return std::all_of(samples.begin(), samples.end(),
                       [&](const auto& value) { return Sample(source.field, value).test(tried) == wanted; });
}

bool is_same_test(const Comparison& left, const Comparison& right) {
    if (left.field != right.field || left.negated != right.negated || left.test.index() != right.test.index() ||
        left.values != right.values)
        return false;
    if (const auto* equals = std::get_if<Equals>(&left.test))
        return equals->pattern == std::get<Equals>(right.test).pattern;
    // A table's OK lines serve one side, and its REJECT lines the other.
    if (const auto* in = std::get_if<InList>(&left.test)) {
        const auto& other = std::get<InList>(right.test);
        return in->file == other.file && (in->favours == other.favours || !in->list.has_actions());
    }
    return std::holds_alternative<Nameless>(left.test);
}

bool implies(const Comparison& narrow, const Comparison& wide) {
    if (is_same_test(narrow, wide)) return true;
    // Samples can miss the few values that these leave out.
    const bool has_exceptions = wide.negated || wide.values.empty();
    const bool is_one_value =
        is_exact(narrow) && (narrow.field == wide.field || narrow.field.part == Field::Part::whole);
    return !narrow.negated && (!has_exceptions || is_one_value) && is_for_all_samples(narrow, wide, Truth::yes);
}

bool implies(const Condition& narrow, const Condition& wide, bool by_names) {
    const auto part_implies = [&](const Condition& part) { return implies(part, wide, by_names); };
    const auto is_implied = [&](const Condition& part) { return implies(narrow, part, by_names); };
    if (wide.kind == Kind::all_of) return std::all_of(wide.parts.begin(), wide.parts.end(), is_implied);
    if (narrow.kind == Kind::any_of) return std::all_of(narrow.parts.begin(), narrow.parts.end(), part_implies);
    if (wide.kind == Kind::any_of) return std::any_of(wide.parts.begin(), wide.parts.end(), is_implied);
    if (narrow.kind == Kind::all_of) return std::any_of(narrow.parts.begin(), narrow.parts.end(), part_implies);
    if (!narrow.comparison || !wide.comparison) return false;
    const auto field = wide.comparison->field;
    return (by_names || (field.parameter != Parameter::hdn && field.part != Field::Part::spf)) &&
           implies(*narrow.comparison, *wide.comparison);
}

/// Whether no value is among the entries of both, leaving aside whether they are negated.
bool have_no_common_value(const Comparison& left, const Comparison& right) {
    const auto is_plain = [](const Comparison& comparison) {
        return std::none_of(comparison.values.begin(), comparison.values.end(), [](std::string_view value) {
            return is_pattern(value.substr(value.starts_with("*@") ? 1 : 0)) || value.ends_with('@');
        });
    };
    const auto avoids = [](const Comparison& source, const Comparison& tried) {
        return is_for_all_samples(source, tried, truth(tried.negated));
    };
    return left.field == right.field && (is_exact(left) || is_exact(right) || (is_plain(left) && is_plain(right))) &&
           avoids(left, right) && avoids(right, left);
}

/// The field of two comparisons, both negated or both not, that have no value in common.
std::optional<Field> field_of_disjoint_pair(const std::vector<const Comparison*>& comparisons, bool negated) {
    for (auto left = comparisons.begin(); left != comparisons.end(); ++left)
        for (auto right = left + 1; right != comparisons.end(); ++right)
            if ((*left)->negated == negated && (*right)->negated == negated && have_no_common_value(**left, **right))
                return (*left)->field;
    return std::nullopt;
}

/// The comparisons that are joined by `kind`, through any brackets.
void gather(const Condition& condition, Kind kind, std::vector<const Comparison*>& comparisons) {
    if (condition.comparison) comparisons.push_back(&*condition.comparison);
    if (condition.kind == kind || (condition.kind != Kind::none_of && condition.parts.size() == 1))
        for (const auto& part : condition.parts) gather(part, kind, comparisons);
}

std::optional<Field> field_of_disjoint_pair(const Condition& condition, Kind kind) {
    std::vector<const Comparison*> comparisons;
    gather(condition, kind, comparisons);
    return field_of_disjoint_pair(comparisons, kind == Kind::any_of);
}

} // namespace

bool takes_all_mail_of(const Rule& earlier, const Rule& later) {
    // An unconfirmed name, or a pass that anyone would get, counts only in rules against the sender.
    return implies(later.condition, earlier.condition, earlier.is_lenient() == later.is_lenient());
}

bool is_always_true(const Condition& condition) { return field_of_disjoint_pair(condition, Kind::any_of).has_value(); }

std::optional<Field> contradicted_field(const Condition& condition) {
    std::optional<Field> field;
    for (const auto& branch : condition.parts) {
        field = field_of_disjoint_pair(branch, Kind::all_of);
        if (!field) break;
    }
    return field;
}

} // namespace wcsap::rules
