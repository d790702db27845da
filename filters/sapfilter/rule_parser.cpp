#include "filters/sapfilter/rule.h"
#include "filters/sapfilter/scanner.h"
#include "wcsap/config/sections/general.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/core/smtp.h"

#include <algorithm>
#include <re2/re2.h>

namespace wcsap::rules {
namespace {

bool has_fields(const Template& pieces) {
    return std::any_of(pieces.begin(), pieces.end(),
                       [](const auto& piece) { return std::holds_alternative<Field>(piece); });
}

bool is_pattern(std::string_view value) { return value.find_first_of("*?") != std::string_view::npos; }

class ConditionParser {
public:
    ConditionParser(Scanner& scanner, std::string folder, LoadContext& context)
        : scanner_(scanner), folder_(std::move(folder)), context_(context) {}

    Condition parse(int depth = 0) {
        Condition any{Condition::Kind::any_of};
        do {
            auto& all = any.parts.emplace_back();
            do {
                all.parts.push_back(parse_operand(depth));
            } while (scanner_.take_word("and"));
        } while (scanner_.take_word("or"));
        return any;
    }

private:
    Condition parse_operand(int depth) {
        if (depth > deepest_nesting)
            scanner_.fail_at(scanner_.mark(), format("nested more than {} deep", deepest_nesting));
        if (scanner_.take_word("not")) {
            Condition none{Condition::Kind::none_of};
            none.parts.push_back(parse_operand(depth + 1));
            return none;
        }
        if (!scanner_.take_symbol("(")) return {Condition::Kind::comparison, {}, parse_comparison()};
        auto inner = parse(depth + 1);
        if (!scanner_.take_symbol(")")) scanner_.fail_expected("and, or, or a closing bracket", {"and", "or"});
        return inner;
    }

    Comparison parse_comparison() {
        const auto start = scanner_.mark();
        const auto name = scanner_.take_field_name();
        if (!name) scanner_.fail_expected("a field such as %FROM%");
        const auto field = known_field(*name, start);
        if (scanner_.take_symbol("!=")) return parse_equality(field, true);
        if (scanner_.take_symbol("==") || scanner_.take_symbol("=")) return parse_equality(field, false);
        for (const auto& [symbol, relation] : {std::pair{"<=", Relation::less_or_equal},
                                               {">=", Relation::greater_or_equal},
                                               {"<", Relation::less},
                                               {">", Relation::greater}})
            if (scanner_.take_symbol(symbol)) return {field, false, parse_limit(relation)};
        const bool negated = scanner_.take_word("not");
        if (scanner_.take_word("in"))
            return {field, negated, scanner_.take_word("file") ? parse_file() : parse_list(field)};
        if (scanner_.take_word("matches")) return {field, negated, parse_expression()};
        scanner_.fail_expected("=, !=, in, not in, matches, <, <=, > or >=", {"in", "not", "matches"});
    }

    [[nodiscard]] Field known_field(std::string_view name, std::size_t start) const {
        const auto field = Field::find(name);
        if (!field)
            scanner_.fail_at(start,
                             format("there is no field %{}%{}", printable(name, 40), suggest(name, Field::names())));
        return *field;
    }

    /// A mistyped field must not pass for plain text.
    [[nodiscard]] Template parse_value(std::string_view value, std::size_t start) const {
        const auto pieces = split(value, '%');
        for (std::size_t i = 1; i + 1 < pieces.size(); ++i)
            if (!pieces[i].empty() && span_of<is_alphanumeric>(pieces[i]) == pieces[i].size())
                static_cast<void>(known_field(pieces[i++], start));
        return parse_template(canonical_entry(value));
    }

    Comparison parse_equality(Field field, bool negated) {
        const auto start = scanner_.mark();
        const auto value = scanner_.take_value("a value");
        auto pattern = parse_value(value, start);
        if (!field.is_ip_address() || has_fields(pattern) || is_pattern(value))
            return {field, negated, Equals{std::move(pattern)}};
        ListBuilder builder;
        add_entry(builder, field, value, start);
        return {field, negated, InList{List(std::move(builder)), ""}};
    }

    void add_entry(ListBuilder& builder, Field field, const std::string& entry, std::size_t start) const {
        if (has_fields(parse_value(entry, start)))
            scanner_.fail_at(start, "a list cannot hold a field; compare with = instead");
        if (field.is_ip_address() && !is_pattern(entry) && !IpNetwork::parse(entry) && !IpAddress::parse_any(entry))
            scanner_.fail_at(start,
                             format("{} is not an IP address or a network such as 192.0.2.0/24", excerpt(entry)));
        try {
            builder.add(entry, 0);
        } catch (const BadValue& fault) {
            scanner_.fail_at(start, fault.what());
        }
    }

    InList parse_list(Field field) {
        ListBuilder builder;
        const bool bracketed = scanner_.take_symbol("(");
        do {
            const auto start = scanner_.mark();
            add_entry(builder, field, scanner_.take_value("a list entry"), start);
        } while (scanner_.take_symbol(","));
        if (bracketed && !scanner_.take_symbol(")")) scanner_.fail_expected("a comma or a closing bracket");
        return {List(std::move(builder)), ""};
    }

    InList parse_file() {
        const auto start = scanner_.mark();
        const auto path = resolve_path(folder_, scanner_.take_value("a file name"));
        try {
            return {List::load(path, List::plain, context_), path};
        } catch (const ConfigError& fault) {
            scanner_.fail_at(start, fault.what());
        }
    }

    Matches parse_expression() {
        const auto start = scanner_.mark();
        RE2::Options options(RE2::Quiet);
        options.set_case_sensitive(false);
        options.set_max_mem(1 << 20);
        auto expression = std::make_shared<const RE2>(scanner_.take_value("a regular expression in quotes"), options);
        if (!expression->ok())
            scanner_.fail_at(start, "bad regular expression: " + printable(expression->error(), 120));
        return {std::move(expression)};
    }

    Compares parse_limit(Relation relation) {
        const auto start = scanner_.mark();
        const auto value = scanner_.take_value("a number");
        auto limit = parse_value(value, start);
        if (!parse_integer(value) && !has_fields(limit))
            scanner_.fail_at(start, format("expected a whole number, not {}", excerpt(value)));
        return {relation, std::move(limit)};
    }

    Scanner& scanner_;
    std::string folder_;
    LoadContext& context_;
};

/// `Reject [code [status]]` or `Defer [code [status]]`.
void parse_codes(Scanner& scanner, Rule& rule, int usual_code) {
    const int code_class = usual_code / 100;
    rule.response = Response::of_code(usual_code);
    const auto code = scanner.peek_token();
    if (code.empty() || !is_digit(code.front())) return;
    if (parse_integer(code).value_or(0) / 100 != code_class)
        scanner.fail_expected(format("a {}xx reply code", code_class));
    rule.response.code = static_cast<int>(*parse_integer(scanner.take_value("")));
    const auto status = scanner.peek_token();
    if (status.empty() || !is_digit(status.front())) return;
    if (!is_enhanced_status(status) || status.front() != code.front())
        scanner.fail_expected(format("a status such as {}.7.1", code_class));
    rule.status = scanner.take_value("").substr(2);
}

void parse_points(Scanner& scanner, Rule& rule) {
    const auto points = parse_integer(scanner.peek_token());
    if (!points || *points < -1000 || *points > 1000) scanner.fail_expected("points from -1000 to 1000");
    scanner.take_value("");
    rule.response = Response::score(static_cast<int>(*points));
}

void parse_skipped_tests(Scanner& scanner, Rule& rule) {
    do {
        const auto start = scanner.mark();
        try {
            rule.skipped_tests.push_back(parse_test_name(scanner.take_value("a test's name")));
        } catch (const BadValue& fault) {
            scanner.fail_at(start, fault.what());
        }
    } while (scanner.take_symbol(",") || (!scanner.at_end() && !iequals(scanner.peek_token(), "if")));
}

void parse_action(Scanner& scanner, Rule& rule) {
    if (scanner.take_word("Accept"))
        rule.response = {Action::accept};
    else if (scanner.take_word("Quarantine"))
        rule.response = {Action::quarantine};
    else if (scanner.take_word("Reject"))
        parse_codes(scanner, rule, 550);
    else if (scanner.take_word("Defer"))
        parse_codes(scanner, rule, 451);
    else if (scanner.take_word("Score"))
        parse_points(scanner, rule);
    else if (scanner.take_word("Skip"))
        parse_skipped_tests(scanner, rule);
    else
        scanner.fail_expected("Accept, Reject, Defer, Quarantine, Score, Skip or Reason",
                              {"Accept", "Reject", "Defer", "Quarantine", "Score", "Skip", "Reason"});
}

} // namespace

std::vector<Rule> parse_rules(std::string_view text, const std::string& path, LoadContext& context) {
    std::vector<Rule> rules;
    Template reason;
    for_each_line(text, path, [&](std::string_view line, int number) {
        if (without_comment(line).empty()) return;
        Scanner scanner(line, format("{}:{}", path, number));
        if (scanner.take_word("Reason")) {
            reason = parse_template(scanner.take_prose());
            return;
        }
        auto& rule = rules.emplace_back();
        rule.place = format("{}:{}", path.substr(path.rfind('/') + 1), number);
        rule.reason = reason;
        parse_action(scanner, rule);
        if (!scanner.at_end()) {
            if (!scanner.take_word("if")) scanner.fail_expected("if", {"if"});
            rule.condition = ConditionParser(scanner, folder_of(path), context).parse();
        }
        if (!scanner.at_end()) scanner.fail_expected("and, or, or the end of the rule", {"and", "or"});
        rule.source = trim(line.substr(0, scanner.mark()));
    });
    return rules;
}

} // namespace wcsap::rules
