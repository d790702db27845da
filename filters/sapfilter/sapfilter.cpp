#include "filters/sapfilter/sapfilter.h"

#include "filters/sapfilter/evaluator.h"
#include "wcsap/core/format.h"

namespace wcsap {
namespace {

std::string code_of(const rules::Rule& rule) {
    if (rule.response.action != Action::none) return format("flt.{}", name_of(rule.response.action));
    return rule.skipped_tests.empty() ? "flt.score" : "flt.skip";
}

} // namespace

void SapFilter::run(Call& call) const {
    rules::Evaluator evaluator(call);
    for (const auto& rule : rules_) {
        const auto truth = evaluator.matches(rule);
        if (truth == rules::Truth::no) {
            call.note(format("  {} does not match: {}", rule.place, rule.source));
            continue;
        }
        const auto remarks = join(evaluator.remarks(), ", ");
        const auto detail = format("{}: {}{}", rule.place, rule.source, remarks.empty() ? "" : " (" + remarks + ")");
        if (truth == rules::Truth::unknown) {
            call.report({.code = "flt.unknown", .detail = detail, .setting = rule.place, .uncertain = true});
            if (rule.is_lenient()) call.doubt(format("the rule at {} could not be tested", rule.place));
            continue;
        }
        const auto reason = rule.is_lenient() ? "" : evaluator.expand(rule.reason);
        call.report({.code = code_of(rule),
                     .text = reason.empty() ? "a local rule matches" : reason,
                     .detail = detail,
                     .status = rule.status,
                     .response = rule.response,
                     .setting = rule.place});
        for (const auto& test : rule.skipped_tests) call.skip_test(test);
        if (rule.response.action != Action::none) return;
    }
    call.report({.code = "flt.none", .detail = "no rule decides"});
}

} // namespace wcsap
