#include "filters/sapfilter/condition_parser.h"
#include "filters/sapfilter/review.h"
#include "filters/sapfilter/value_checks.h"
#include "wcsap/config/sections/general.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/core/smtp.h"

#include <algorithm>

namespace wcsap::rules {
namespace {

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
    else if (scanner.take_word("Tag"))
        rule.response = {Action::tag};
    else if (scanner.take_word("Reject"))
        parse_codes(scanner, rule, 550);
    else if (scanner.take_word("Defer"))
        parse_codes(scanner, rule, 451);
    else if (scanner.take_word("Score"))
        parse_points(scanner, rule);
    else if (scanner.take_word("Skip"))
        parse_skipped_tests(scanner, rule);
    else
        scanner.fail_expected("Accept, Reject, Defer, Quarantine, Tag, Score, Skip or Reason",
                              {"Accept", "Reject", "Defer", "Quarantine", "Tag", "Score", "Skip", "Reason"});
}

/// Whether the comment that comes next is the rule's condition, as in `Reject ;if %IP% = 192.0.2.1`.
bool comment_is_condition(const Scanner& scanner) {
    const auto comment = scanner.rest();
    Scanner inside(comment.substr(std::min(comment.find_first_not_of(";# \t"), comment.size())), "");
    inside.take_word("if");
    while (inside.take_word("not") || inside.take_symbol("(")) {
    }
    if (!inside.take_field_name() || inside.at_end()) return false;
    return contains("=!<>", inside.rest().substr(0, 1)) || inside.take_word("in") || inside.take_word("not") ||
           inside.take_word("matches");
}

Template parse_reason(Scanner& scanner, LoadContext& context) {
    const auto text = scanner.take_prose();
    if (const auto name = unknown_field_in(text); name && *name == uppercase(*name))
        context.remarks.push_back(format("{}: {}; it is sent as it stands", scanner.place(), no_such_field(*name)));
    return parse_template(text);
}

/// False for a rule that is not to be applied.
bool parse_rule(Scanner& scanner, Rule& rule, RuleLists& lists, LoadContext& context) {
    parse_action(scanner, rule);
    if (scanner.at_end()) {
        if (!comment_is_condition(scanner)) return true;
        context.warnings.push_back(
            format("{}: the {} makes the condition a comment, so {}; remove it, or put it at the start of the line",
                   scanner.place(), scanner.rest().front(),
                   rule.is_lenient() ? "this rule applies to everyone"
                                     : "this rule would apply to everyone, and is left out"));
        return rule.is_lenient();
    }
    if (!scanner.take_word("if")) scanner.fail_expected("if", {"if"});
    ConditionParser parser(scanner, lists, context);
    rule.condition = parser.parse(rule.is_lenient());
    if (!scanner.at_end()) scanner.fail_expected("and, or, or the end of the rule", {"and", "or"});
    if (parser.empty_file().empty()) return true;
    const auto emptiness = format("{}: {} has no entry that this rule can use", scanner.place(), parser.empty_file());
    if (rule.is_lenient() || !matches_all_ordinary_mail(rule)) {
        context.remarks.push_back(emptiness + "; fill the file, or remove the rule");
        return true;
    }
    // More often a download has failed than nobody is welcome.
    const bool softened = rule.response.action == Action::reject;
    if (softened) rule.response = Response::of_code(451);
    context.warnings.push_back(format("{}, so the rule matches everyone{}; fill the file, or remove the rule",
                                      emptiness, softened ? ", and defers where it would reject" : ""));
    return true;
}

} // namespace

std::vector<Rule> parse_rules(std::string_view text, const std::string& path, LoadContext& context) {
    std::vector<Rule> rules;
    RuleLists lists(folder_of(path));
    Template reason;
    context.for_each_line(text, path, [&](std::string_view line, int number) {
        if (without_comment(line).empty()) return;
        Scanner scanner(line, format("{}:{}", path, number));
        if (scanner.take_word("Reason")) {
            reason = parse_reason(scanner, context);
            return;
        }
        Rule rule{.place = format("{}:{}", path.substr(path.rfind('/') + 1), number), .line = number, .reason = reason};
        if (!parse_rule(scanner, rule, lists, context)) return;
        rule.source = trim(line.substr(0, scanner.mark()));
        rules.push_back(std::move(rule));
    });
    lists.give_notes(context);
    return rules;
}

} // namespace wcsap::rules
