#include "wcsap/core/format.h"
#include "wcsap/core/soft_reject.h"
#include "wcsap/tools/explain/trace.h"
#include "wcsap/tools/logs/call_summary.h"

#include <algorithm>

namespace wcsap::tools {
namespace {

/// For the setting that turned a finding into the verdict.
std::string advice_on(const Verdict& verdict) {
    const auto& setting = verdict.setting;
    if (verdict.test == "CONTENT") return format("Edit the rule at {}.", setting);
    if (verdict.test == "FLT") return format("Edit the rule at {}, or put another above it.", setting);
    if (verdict.test == "ACCESS") return format("Edit the entry at {}, or add a more specific one.", setting);
    if (setting.starts_with("rescode_"))
        return format("{} gives this reply. With {} 250, the tests would go on.", setting, setting);
    if (setting.starts_with("Accept-") || setting == "SkipRblRejects")
        return format("With {} False, the tests would go on.", setting);
    if (setting.starts_with("CheckRBLSite"))
        return format("Remove {}, narrow its codes=, or give it a weight= so that it only scores.", setting);
    if (setting.ends_with("Action") && verdict.action == Action::tag)
        return format("With {} log, the mail would not be tagged.", setting);
    if (setting.ends_with("Action")) return format("With {} log, the tests would go on.", setting);
    if (verdict.test == "GREY") return "A retry after GreyDelay passes. NoGreyIP exempts a client.";
    if (verdict.test == "SCORE") return format("Raise {}, or lower the points of the findings above.", setting);
    return format("The setting {} chose this.", setting);
}

bool was_decided_on_the_message(const CallRecord& record) {
    const auto is_a_look = [](const Evidence& evidence) {
        return std::holds_alternative<MessageEvidence>(evidence.fact);
    };
    return std::any_of(record.tests.begin(), record.tests.end(), [&](const auto& test) {
        return test.name == record.judgement().test &&
               std::any_of(test.evidence.begin(), test.evidence.end(), is_a_look);
    });
}

void advise_on_message(Strings& advice, const Verdict& verdict) {
    if (verdict.action == Action::defer) return;
    const bool spares_nobody = verdict.test == "LIMIT" || verdict.test == "CLAMAV" || verdict.test == "ATTACHMENT";
    advice.push_back(spares_nobody
                         ? format("No rule or access list exempts a sender from {}.", verdict.test)
                         : "For this sender alone: an access list that allows it, or a rule that accepts it.");
}

void advise_on_cache(Strings& advice, const CallRecord& record) {
    for (const auto& test : record.tests) {
        if (test.name != record.judgement().test) continue;
        for (const auto& evidence : test.evidence) {
            const auto* state = std::get_if<StateEvidence>(&evidence.fact);
            if (state == nullptr || !state->stored.value) continue;
            const auto kind = state->key.substr(0, state->key.find(':'));
            if (kind != "cbv" && kind != "relay" && kind != "openrelay") continue;
            // A sender chooses the key, and the operator may paste this line into a shell.
            auto sentence = format("A stored answer was used. To ask afresh: wcsap state forget '{}'",
                                   ireplace(state->key, "'", "'\\''"));
            if (std::find(advice.begin(), advice.end(), sentence) == advice.end())
                advice.push_back(std::move(sentence));
        }
    }
}

} // namespace

Strings advice_for(const CallRecord& record) {
    const auto& verdict = record.judgement();
    Strings advice;
    if (!verdict.setting.empty()) advice.push_back(advice_on(verdict));
    if (verdict.cause == "relay.trusted") advice.emplace_back("The caller passed RELAY=1, so no setting applies.");
    if (verdict.cause == "relay.denied") advice.emplace_back("If the domain is yours, add it to RecipientList.");
    if (was_decided_on_the_message(record)) {
        advise_on_message(advice, verdict);
    } else if (verdict.action != Action::accept && !record.tests.empty() && is_chain_call(record) &&
               verdict.test != "RELAY") {
        // Not for the gateway's own steps, which no rule reaches.
        advise_on_cache(advice, record);
        if (record.tests.back().main_finding().uncertain)
            advice.emplace_back("Something could not be found out; wcsap doctor tells whether the fault is here.");
        if (verdict.test != "FLT" && verdict.test != "ACCESS")
            advice.push_back(format("For this sender alone: a rule that accepts it, or that says Skip {}.",
                                    verdict.test == "SCORE" ? "for a test that scores" : verdict.test));
    }
    if (verdict.test.empty())
        for (const auto& test : record.tests)
            for (const auto& finding : test.findings)
                if (!finding.setting.empty() && test.name != "FLT" && finding.response.action == Action::none)
                    advice.push_back(format("{} decides nothing, because of {}.", finding.code, finding.setting));
    if (record.withheld)
        advice.push_back(format("With {} False, this verdict would be enforced.", withheld_by(record)));
    return advice;
}

} // namespace wcsap::tools
