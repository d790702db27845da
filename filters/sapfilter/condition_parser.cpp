#include "filters/sapfilter/condition_parser.h"

#include "filters/sapfilter/value_checks.h"
#include "wcsap/config/address_syntax.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap::rules {
namespace {

bool is_mailbox(Field field) { return field.sought() == Sought::sender || field.sought() == Sought::recipient; }

/// Whether the value means something only as a list's entry, as `@example.org`, `.example.org` and a network do.
bool is_list_notation(Field field, std::string_view value) {
    if (is_pattern(value) || field.sought() == Sought::word) return false;
    if (field.is_ip_address() || value.starts_with('.') || value.starts_with('@') || value.ends_with('@')) return true;
    const auto shape = shape_of(value);
    return is_mailbox(field) ? shape == Shape::name
                             : shape == Shape::addresses && !IpAddress::parse_any(value) && parse_addresses(value);
}

bool fits(Field field, std::string_view text) {
    const auto entry = entry_as_meant(text, field.sought());
    const auto shape = shape_of(entry);
    return (shape == Shape::addresses || shape == Shape::name || shape == Shape::mailbox) &&
           !complaint_about(entry, shape, field.sought());
}

} // namespace

Condition ConditionParser::parse(bool favours, int depth) {
    Condition any{Condition::Kind::any_of};
    do {
        auto& all = any.parts.emplace_back();
        do {
            all.parts.push_back(parse_operand(favours, depth));
        } while (scanner_.take_word("and"));
    } while (scanner_.take_word("or"));
    return any;
}

Condition ConditionParser::parse_operand(bool favours, int depth) {
    if (depth > deepest_nesting) scanner_.fail_at(scanner_.mark(), format("nested more than {} deep", deepest_nesting));
    if (scanner_.take_word("not")) {
        Condition none{Condition::Kind::none_of};
        none.parts.push_back(parse_operand(!favours, depth + 1));
        return none;
    }
    if (!scanner_.take_symbol("(")) return {Condition::Kind::comparison, {}, parse_comparison(favours)};
    auto inner = parse(favours, depth + 1);
    if (!scanner_.take_symbol(")")) scanner_.fail_expected("and, or, or a closing bracket", {"and", "or"});
    return inner;
}

Comparison ConditionParser::parse_comparison(bool favours) {
    Comparison comparison{parse_field()};
    const auto start = scanner_.mark();
    for (const auto& [wrong, right] : {std::pair{"<>", "!="},
                                       {"=! ", "!="},
                                       {"=> ", ">="},
                                       {"=< ", "<="},
                                       {"=~ ", "matches"},
                                       {"!~", "not matches"}})
        if (scanner_.take_symbol(wrong))
            scanner_.fail_at(start, format("there is no operator {}; did you mean {}?", trim(wrong), right));
    comparison.negated = scanner_.take_symbol("!=");
    if (comparison.negated || scanner_.take_symbol("==") || scanner_.take_symbol("=")) {
        parse_equality(comparison);
        return comparison;
    }
    for (const auto& [symbol, relation] : {std::pair{"<=", Relation::less_or_equal},
                                           {">=", Relation::greater_or_equal},
                                           {"<", Relation::less},
                                           {">", Relation::greater}})
        if (scanner_.take_symbol(symbol)) return {comparison.field, false, parse_limit(comparison.field, relation)};
    comparison.negated = scanner_.take_word("not");
    if (scanner_.take_word("in"))
        parse_list(comparison, favours != comparison.negated);
    else if (scanner_.take_word("matches"))
        comparison.test = parse_expression(comparison.field);
    else
        scanner_.fail_expected("=, !=, in, not in, matches, <, <=, > or >=", {"in", "not", "matches", "=", "!="});
    return comparison;
}

Field ConditionParser::parse_field() {
    const auto start = scanner_.mark();
    const auto name = scanner_.take_field_name();
    if (!name) {
        auto bare = std::string(scanner_.peek_token().substr(0, scanner_.peek_token().find_first_of("=!<>")));
        std::erase_if(bare, [](char c) { return !is_letter(c); });
        if (const auto field = Field::find(bare))
            scanner_.fail_at(start, format("expected a field with a % at each end; did you mean {}?", field->name()));
        scanner_.fail_expected("a field such as %FROM%", {"not"});
    }
    const auto field = Field::find(*name);
    if (!field) scanner_.fail_at(start, no_such_field(*name));
    return *field;
}

ConditionParser::Entry ConditionParser::take_entry(std::string_view what) {
    const auto start = scanner_.mark();
    const auto written = scanner_.take_entry(what);
    Entry entry{with_field_closed(written), start};
    if (entry.text != written)
        remark(format("{} is read as {}; a field has a % at each end", excerpt(written), printable(entry.text)));
    // A mistyped field must not pass for plain text.
    if (const auto name = unknown_field_in(entry.text)) scanner_.fail_at(start, no_such_field(*name));
    return entry;
}

void ConditionParser::parse_equality(Comparison& comparison) {
    const auto field = comparison.field;
    auto value = take_entry("a value");
    if (scanner_.take_symbol(","))
        scanner_.fail_at(scanner_.mark(),
                         format("expected and, or, or the end of the rule; for several values, write {}",
                                comparison.negated ? "not in" : "in"));
    if (auto pattern = parse_template(canonical_entry(value.text)); has_fields(pattern)) {
        if (value.text.starts_with('@') && is_mailbox(field)) pattern.emplace(pattern.begin(), "*");
        if (value.text.starts_with('.'))
            remark(format("{0} never matches; for the names below it, write *{0}", printable(value.text)));
        comparison.test = Equals{std::move(pattern)};
        return;
    }
    // Postfix's word for a client without a name that resolves back.
    if (field.parameter == Parameter::hdn && iequals(value.text, "unknown")) {
        comparison.test = Nameless{};
        return;
    }
    value.text = entry_as_meant(value.text, field.sought());
    if (is_list_notation(field, value.text)) return set_list(comparison, {value});
    comparison.is_hopeless = remark_on_value(field, value);
    if (const auto complaint = complaint_about(value.text, shape_of(value.text), field.sought());
        complaint && !std::exchange(comparison.is_hopeless, true))
        remark(complaint->text, complaint->level);
    comparison.values = {canonical_entry(value.text)};
    comparison.test = Equals{parse_template(comparison.values.front())};
    if (comparison.negated && is_mailbox(field) && value.text.starts_with("*.") && !contains(value.text, "@"))
        remark(format("*{0} leaves out the addresses at {1} itself; write *@{1} for those, or {0} for both",
                      printable(value.text.substr(1)), printable(value.text.substr(2))));
}

void ConditionParser::parse_list(Comparison& comparison, bool favours) {
    comparison.is_list = true;
    if (scanner_.take_word("file")) {
        const auto start = scanner_.mark();
        return set_file(comparison, {scanner_.take_value("a file name"), start}, favours);
    }
    std::vector<Entry> entries;
    const bool bracketed = scanner_.take_symbol("(");
    do {
        entries.push_back(take_entry("a list entry"));
    } while (take_separator(comparison.field));
    if (bracketed && !scanner_.take_symbol(")")) scanner_.fail_expected("a comma or a closing bracket");
    const auto& first = entries.front();
    if (!scanner_.at_end() && fits(comparison.field, scanner_.peek_token()))
        scanner_.fail_expected(fits(comparison.field, first.text) ? "a comma between entries"
                                                                  : "a comma between entries, or in file NAME");
    if (entries.size() > 1) return set_list(comparison, entries);
    if (!looks_like_file_name(first.text)) {
        if (comparison.negated && !comparison.field.is_ip_address())
            context_.reviews.emplace_back([folder = lists_.folder(), name = first.text, place = scanner_.place()] {
                if (contains(name, "/") || contains(name, "\\") || !FileStamp::of(resolve_path(folder, name)))
                    return Strings{};
                return Strings{
                    format("{0}: {1} is taken for an entry; for the file of that name, write not in file {1}", place,
                           printable(name))};
            });
        return set_list(comparison, entries);
    }
    const auto path = lists_.path_of(first.text);
    const bool exists = context_.watch(path) || context_.draft_of(path) != nullptr;
    if (!exists && comparison.field.sought() == Sought::word) return set_list(comparison, entries);
    remark(format("{} is read as a file{}; write in file {}", excerpt(first.text),
                  exists ? "" : ", which does not exist", printable(first.text)),
           exists ? ListNote::Level::remark : ListNote::Level::warning);
    if (exists) return set_file(comparison, first, favours);
    comparison.test = InList{List(ListBuilder()), path, favours};
    empty_file_ = path;
}

/// A comma; or a semicolon that stands like one, between two entries.
bool ConditionParser::take_separator(Field field) {
    if (scanner_.take_symbol(",")) return true;
    const bool touches = !scanner_.follows_blank();
    auto ahead = scanner_;
    if (!ahead.take_symbol(";") || field.sought() == Sought::word) return false;
    const auto next = ahead.peek_token();
    if (!fits(field, next)) return false;
    ahead.take_symbol(next);
    if (!ahead.at_end() && !ahead.take_symbol(",") && !ahead.take_symbol(")") && !ahead.take_word("and") &&
        !ahead.take_word("or"))
        return false;
    remark(format("{} follows a ; and is read as {}; write a comma between entries, and # before a comment",
                  excerpt(next), touches ? "an entry" : "a comment"));
    return touches && scanner_.take_symbol(";");
}

void ConditionParser::set_list(Comparison& comparison, const std::vector<Entry>& entries) {
    const auto field = comparison.field;
    ListBuilder builder;
    std::size_t hopeless = 0;
    for (const auto& entry : entries) {
        const auto& [text, start] = entry;
        if (has_fields(parse_template(text)))
            scanner_.fail_at(start, "a list cannot hold a field; compare with = instead");
        if (field.is_ip_address() && !is_pattern(text) && !parse_addresses(text))
            scanner_.fail_at(start,
                             format("{} is not an IP address, a network such as 192.0.2.0/24 or a range{}",
                                    excerpt(text), shape_of(text) == Shape::name ? "; a client's name is %HDN%" : ""));
        if (!field.is_ip_address() && contains(text, "/") && !contains(text, "@") && !parse_addresses(text))
            scanner_.fail_at(
                start, format("{} is neither a network nor a name; a file is written as in file NAME", excerpt(text)));
        if (remark_on_value(field, entry)) ++hopeless;
        try {
            add_entry(builder, field.sought(), text, 0);
        } catch (const BadValue& fault) {
            scanner_.fail_at(start, fault.what());
        }
        comparison.values.push_back(canonical_entry(entry_as_meant(text, field.sought())));
    }
    for (const auto& note : builder.notes()) remark(note.text, note.level);
    List list(std::move(builder));
    comparison.is_hopeless = hopeless == entries.size() || !list.admits_anyone();
    comparison.test = InList{std::move(list), ""};
}

void ConditionParser::set_file(Comparison& comparison, const Entry& name, bool favours) {
    const auto path = lists_.path_of(name.text);
    try {
        const auto& list = lists_.open(path, comparison.field.sought(), context_);
        if (favours ? !list.admits_anyone() : !list.refuses_anyone()) empty_file_ = path;
        comparison.test = InList{list, path, favours};
    } catch (const ConfigError& fault) {
        scanner_.fail_at(name.start, fault.what());
    }
}

Matches ConditionParser::parse_expression(Field field) {
    const auto start = scanner_.mark();
    const auto slashed = scanner_.take_slashed();
    auto text = slashed ? std::string(*slashed) : scanner_.take_value("a regular expression in quotes");
    // In quotes, slashes could be the address's own, but not around an anchor.
    if (const auto inner = Expression::slashed_at(text); inner && inner->written_length == text.size() &&
                                                         ((!is_mailbox(field) && field.part != Field::Part::user) ||
                                                          inner->text.starts_with('^') || inner->text.ends_with('$')))
        text = std::string(inner->text);
    if (const auto complaint = complaint_about_expression(field, text)) remark(*complaint);
    try {
        return {Expression(text)};
    } catch (const BadValue& fault) {
        scanner_.fail_at(start, fault.what());
    }
}

Compares ConditionParser::parse_limit(Field field, Relation relation) {
    const auto [value, start] = take_entry("a number");
    auto limit = parse_template(value);
    if (!parse_integer(value) && !has_fields(limit))
        scanner_.fail_at(start, format("expected a whole number, not {}", excerpt(value)));
    if (field.sought() != Sought::word && field.parameter != Parameter::cdn)
        remark(format("{} is not a number, so this comparison is never true; use = or in", field.name()));
    const auto number = parse_integer(value);
    if (number &&
        ((relation == Relation::less && *number <= 0) || (relation == Relation::less_or_equal && *number < 0)))
        remark(format("{} is never below 0, so this comparison is never true; is > meant?", field.name()));
    return {relation, std::move(limit)};
}

bool ConditionParser::remark_on_value(Field field, const Entry& value) try {
    const auto complaint = complaint_about_value(field, value.text);
    if (complaint) remark(*complaint);
    return complaint.has_value();
} catch (const BadValue& fault) {
    scanner_.fail_at(value.start, fault.what());
}

void ConditionParser::remark(std::string_view text, ListNote::Level level) {
    (level == ListNote::Level::warning ? context_.warnings : context_.remarks)
        .push_back(format("{}: {}", scanner_.place(), text));
}

} // namespace wcsap::rules
