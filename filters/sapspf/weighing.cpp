#include "filters/sapspf/weighing.h"

#include "filters/common/client_address.h"
#include "wcsap/core/format.h"

namespace wcsap::spf {

void yield_to_pass(Finding& finding, const Outcome& sender) {
    if (!finding.response.stops_mail()) return;
    if (sender.vouches()) {
        finding.detail = format("{}; but {} passes SPF", finding.description(), sender.sender.domain);
        finding.response = Response::score(finding.response.points);
    } else if (sender.unknown()) {
        finding.detail = format("{}; SPF, which might have passed, could not be evaluated", finding.description());
        finding.uncertain = true;
    }
}

bool report(Call& call, const Outcome& outcome, Finding finding) {
    if (outcome.rests_on_address()) return report_on_address(call, std::move(finding));
    const bool acts = finding.response.decides();
    call.report(std::move(finding));
    return acts;
}

void report_serverless(Call& call, const Checker& checker, Finding finding) {
    if (finding.response == Response{}) return call.report(std::move(finding));
    const auto& sender = checker.sender_on_demand(call);
    yield_to_pass(finding, sender);
    report(call, sender, std::move(finding));
}

} // namespace wcsap::spf
