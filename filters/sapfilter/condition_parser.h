#pragma once

#include "filters/sapfilter/rule.h"
#include "filters/sapfilter/rule_lists.h"
#include "filters/sapfilter/scanner.h"

namespace wcsap::rules {

/// Reads what follows a rule's `if`. A slip with only one possible meaning is read as it was meant.
class ConditionParser {
public:
    ConditionParser(Scanner& scanner, RuleLists& lists, LoadContext& context)
        : scanner_(scanner), lists_(lists), context_(context) {}

    /// `favours`: whether the condition's being true works for the sender. Throws ConfigError.
    Condition parse(bool favours, int depth = 0);
    /// A file of the condition that has no entry for its field, if there is one.
    [[nodiscard]] const std::string& empty_file() const { return empty_file_; }

private:
    struct Entry {
        std::string text;
        std::size_t start;
    };

    Condition parse_operand(bool favours, int depth);
    Comparison parse_comparison(bool favours);
    Field parse_field();
    Entry take_entry(std::string_view what);
    void parse_equality(Comparison& comparison);
    void parse_list(Comparison& comparison, bool favours);
    bool take_separator(Field field);
    void set_list(Comparison& comparison, const std::vector<Entry>& entries);
    void set_file(Comparison& comparison, const Entry& name, bool favours);
    Matches parse_expression(Field field);
    Compares parse_limit(Field field, Relation relation);
    /// Gives whether there was something to remark.
    bool remark_on_value(Field field, const Entry& value);
    void remark(std::string_view text, ListNote::Level level = ListNote::Level::remark);

    Scanner& scanner_;
    RuleLists& lists_;
    LoadContext& context_;
    std::string empty_file_;
};

} // namespace wcsap::rules
