#include "filters/sapfilter/sapfilter.h"

#include "filters/sapfilter/evaluator.h"
#include "filters/sapfilter/review.h"
#include "filters/sapspf/weighing.h"
#include "wcsap/core/format.h"

namespace wcsap {
namespace {

std::string code_of(const rules::Rule& rule, Action action) {
    if (action != Action::none) return format("flt.{}", name_of(action));
    return rule.skipped_tests.empty() ? "flt.score" : "flt.skip";
}

} // namespace

std::function<Strings()> SapFilter::reviewer(std::string path, int threshold) const {
    return [rules = rules_, path = std::move(path), threshold] { return rules::review(*rules, path, threshold); };
}

void SapFilter::run(Call& call) const {
    rules::Evaluator evaluator(call, *spf_);
    for (const auto& rule : *rules_) {
        const auto truth = evaluator.matches(rule);
        const auto* spf = evaluator.spf();
        if (truth == rules::Truth::no) {
            if (spf != nullptr && spf->unknown() && rule.is_lenient())
                call.doubt(format("SPF, which the rule at {} needs, could not be evaluated", rule.place));
            call.note(format("  {} does not match: {}", rule.place, rule.source));
            for (const auto& remark : evaluator.remarks()) call.note("    " + remark);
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
        const auto response = evaluator.response_of(rule);
        const auto reason = rule.is_lenient() ? "" : evaluator.expand(rule.reason);
        Finding finding{.code = code_of(rule, response.action),
                        .text = reason.empty() ? "a local rule matches" : reason,
                        .detail = detail,
                        .status = rule.status,
                        .response = response,
                        .setting = rule.place,
                        .uncertain = spf != nullptr && spf->unknown()};
        for (const auto& test : rule.skipped_tests) call.skip_test(test);
        if (spf != nullptr) {
            if (spf::report(call, *spf, std::move(finding))) return;
        } else {
            call.report(std::move(finding));
            if (rule.response.decides()) return;
        }
    }
    call.report({.code = "flt.none", .detail = "no rule decides"});
}

} // namespace wcsap
