#include "filters/sapfilter/sapfilter.h"

#include "filters/sapfilter/evaluator.h"
#include "filters/sapspf/weighing.h"
#include "wcsap/core/format.h"

namespace wcsap {
namespace {

std::string code_of(const rules::Rule& rule) {
    if (rule.response.action != Action::none) return format("flt.{}", name_of(rule.response.action));
    return rule.skipped_tests.empty() ? "flt.score" : "flt.skip";
}

} // namespace

void SapFilter::run(Call& call) const {
    rules::Evaluator evaluator(call, *spf_);
    for (const auto& rule : rules_) {
        const auto truth = evaluator.matches(rule);
        const auto* spf = evaluator.spf();
        if (truth == rules::Truth::no) {
            if (spf != nullptr && spf->unknown() && rule.is_lenient())
                call.doubt(format("SPF, which the rule at {} needs, could not be evaluated", rule.place));
            call.note(format("  {} does not match: {}", rule.place, rule.source));
            continue;
        }
        auto met = evaluator.remarks();
        if (spf != nullptr) met.push_back(format("SPF gives {}", name_of(spf->result)));
        const auto remarks = join(met, ", ");
        const auto detail = format("{}: {}{}", rule.place, rule.source, remarks.empty() ? "" : " (" + remarks + ")");
        if (truth == rules::Truth::unknown) {
            call.report({.code = "flt.unknown", .detail = detail, .setting = rule.place, .uncertain = true});
            if (rule.is_lenient()) call.doubt(format("the rule at {} could not be tested", rule.place));
            continue;
        }
        const auto reason = rule.is_lenient() ? "" : evaluator.expand(rule.reason);
        Finding finding{.code = code_of(rule),
                        .text = reason.empty() ? "a local rule matches" : reason,
                        .detail = detail,
                        .status = rule.status,
                        .response = rule.response,
                        .setting = rule.place,
                        .uncertain = spf != nullptr && spf->unknown()};
        for (const auto& test : rule.skipped_tests) call.skip_test(test);
        if (spf != nullptr) {
            if (spf::report(call, *spf, std::move(finding))) return;
        } else {
            call.report(std::move(finding));
            if (rule.response.action != Action::none) return;
        }
    }
    call.report({.code = "flt.none", .detail = "no rule decides"});
}

} // namespace wcsap
