#include "filters/saprbl/saprbl.h"

#include "filters/common/client_address.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap {
namespace {

Finding finding_for(const RblSite& site, const Consultation::Outcome& listing) {
    const auto decisive = site.allows ? Response{Action::accept} : Response::of_code(550);
    return {.code = site.allows ? "rbl.allowed" : "rbl.listed",
            .text = format("{} is listed by {}{}{}", listing.subject, site.name, listing.reason.empty() ? "" : ": ",
                           listing.reason),
            .detail = format("{} {}", site.name, listing.detail),
            .response = site.weight ? Response::score(*site.weight) : decisive,
            .setting = "CheckRBLSite " + site.name};
}

bool is_pointless(Call& call, const RblSite& block_list) {
    return block_list.lists_addresses() && is_client_hidden(call);
}

bool postpones_block_lists(const Call& call) {
    const auto& only = call.envelope().request.only_tests;
    return std::find(only.begin(), only.end(), SapRbl::allow_lists_only) != only.end();
}

} // namespace

SapRbl::SapRbl(RblSettings settings) : settings_(std::move(settings)) {
    for (const auto& site : settings_.sites) sites_.emplace_back(site, settings_.reject_codes);
}

const std::vector<Consultation>& SapRbl::plan(Call& call) const {
    return call.remember<std::vector<Consultation>>([&] {
        std::vector<Consultation> plan;
        for (const auto& site : sites_)
            if (site.settings().allows || !(postpones_block_lists(call) || is_pointless(call, site.settings())))
                plan.emplace_back(call, site, settings_);
        const auto rank = [](const Consultation& one) {
            return std::pair(!one.site().settings().allows, one.typical_time());
        };
        std::stable_sort(plan.begin(), plan.end(), [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
        return plan;
    });
}

void SapRbl::ask_early(Call& call) const {
    for (const auto& consultation : plan(call)) consultation.ask_early();
}

void SapRbl::run(Call& call) const {
    const auto began = call.elapsed();
    Strings unanswered;
    bool listed = false;
    for (const auto& consultation : plan(call)) {
        const auto& site = consultation.site().settings();
        const auto outcome = consultation.consult(began);
        call.note(format("{} {}", site.name, outcome.detail));
        if (outcome.result == Consultation::Result::unknown) {
            unanswered.push_back(format("{} {}", site.name, outcome.detail));
            if (site.allows) call.doubt(format("the allow list {} {}", site.name, outcome.detail));
        } else if (outcome.result == Consultation::Result::listed) {
            listed = true;
            auto finding = finding_for(site, outcome);
            if (outcome.of_client) {
                if (report_on_address(call, std::move(finding))) return;
            } else {
                call.report(std::move(finding));
                if (!site.weight) return;
            }
        }
    }
    if (!unanswered.empty())
        call.report({.code = "rbl.unknown", .detail = join(unanswered, "; "), .uncertain = true});
    else if (!listed && postpones_block_lists(call))
        call.report({.code = "rbl.postponed", .detail = "on no allow list; the block lists come after the message"});
    else if (!listed && !sites_.empty() && plan(call).empty())
        call.report(skipped_for_hidden_client("rbl"));
    else if (!listed)
        call.report({.code = "rbl.none", .detail = sites_.empty() ? "no CheckRBLSite is set" : "not listed"});
}

} // namespace wcsap
