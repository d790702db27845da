#include "wcsap/engine/gateway_stages.h"

#include "filters/saprbl/saprbl.h"
#include "filters/sapspf/waiting.h"
#include "wcsap/core/enum_names.h"
#include "wcsap/core/format.h"
#include "wcsap/engine/recipient_check.h"

#include <algorithm>

namespace wcsap::stages {
namespace {

constexpr auto stage_names = enum_names<Stage>("CONNECT", "MAIL", "RCPT", "DATA");
constexpr std::string_view withheld_cause = "early.withheld";
constexpr std::string_view junked_cause = "rbl.junked";

bool is_named(const Strings& tests, std::string_view name) {
    return std::find(tests.begin(), tests.end(), name) != tests.end();
}

Verdict& judgement_of(CallRecord& call) { return call.withheld ? *call.withheld : call.verdict; }

/// Empty if none accepts. Where an earlier test has tagged, the verdict names that one instead.
std::string accepting_test(const CallRecord& call) {
    const auto& verdict = call.judgement();
    if (verdict.action != Action::tag) return verdict.action == Action::accept ? verdict.test : "";
    const auto& last = call.tests.back();
    return last.main_finding().response.action == Action::accept ? last.name : "";
}

Verdict late_verdict(const std::string& cause, const std::string& reason, Response response) {
    return Verdict::from("RBL", {.code = cause, .text = reason, .response = response, .setting = "LateRBLAction"});
}

} // namespace

Stage stage_of(const Request& request) {
    return stage_names.find(request.given(Parameter::state).value_or("")).value_or(Stage::rcpt);
}

std::string state_of(Stage stage) { return std::string(stage_names.of(stage)); }

std::optional<Strings> early_tests(const Settings& settings, const Request& request) {
    const auto& gateway = settings.gateway;
    if (gateway.early_tests.empty() || request.flag(Parameter::relay)) return std::nullopt;
    // ACCESS in any case, for whom it allows. Users must get the chance to log in from a listed address.
    Strings tests{"ACCESS"};
    if (is_named(gateway.early_tests, "RBL") && gateway.late_rbl == Treatment::off &&
        (stage_of(request) == Stage::mail || gateway.users_file.empty()))
        tests.emplace_back("RBL");
    return tests;
}

bool conclude_early(const Settings& settings, CallRecord& call) {
    auto& verdict = judgement_of(call);
    if (verdict.action != Action::reject || !is_named(settings.gateway.early_tests, verdict.test)) return false;
    if (stage_of(call.request) == Stage::connect) verdict.code = 554; // RFC 5321 3.1.
    return true;
}

std::optional<TestReport> summary_of_early(const CallRecord& call, bool was_withheld) {
    TestReport summary{.name = state_of(stage_of(call.request)), .took = call.took};
    if (was_withheld) {
        summary.findings = {{.code = std::string(withheld_cause),
                             .detail = format("without Monitor, call {} would have refused the client", call.id)}};
        return summary;
    }
    for (const auto& test : call.tests)
        summary.evidence.insert(summary.evidence.end(), test.evidence.begin(), test.evidence.end());
    summary.findings = {{.code = "early.passed", .detail = "GatewayEarlyTests did not refuse"}};
    return summary.evidence.empty() ? std::nullopt : std::optional(std::move(summary));
}

bool is_early_summary(const TestReport& test) { return stage_names.find(test.name).has_value(); }

bool tells_of_withheld_refusal(const TestReport& test) { return test.main_finding().code == withheld_cause; }

bool is_unfiltered(const Settings& settings, bool is_postmaster) {
    return is_postmaster && !settings.gateway.filter_postmaster;
}

Strings recipient_tests(const Engine& engine, bool is_postmaster) {
    if (is_unfiltered(engine.settings(), is_postmaster)) return {"ACCESS"};
    if (engine.settings().gateway.late_rbl == Treatment::off) return {};
    Strings tests;
    for (const auto& link : engine.chain().links())
        tests.emplace_back(link.name == "RBL" ? SapRbl::allow_lists_only : std::string_view(link.name));
    return tests;
}

bool awaits_block_lists(const CallRecord& call) {
    return is_named(call.request.only_tests, SapRbl::allow_lists_only) && call.judgement().test != "RBL" &&
           accepting_test(call) != "RBL" &&
           std::any_of(call.tests.begin(), call.tests.end(), [](const auto& test) { return test.name == "RBL"; });
}

Standing standing_after(const Engine& engine, const CallRecord& call) {
    const auto& verdict = call.judgement();
    // The site's or the recipient's own word for this mail, which SPF or a callback is not.
    const bool is_vouched_for = is_named({"ACCESS", "FLT", "RELAY"}, accepting_test(call));
    const bool is_postmaster = RecipientCheck::behind_server(engine, call.request).is_postmaster;
    Standing standing{.trusted = is_vouched_for || is_unfiltered(engine.settings(), is_postmaster)};
    if (engine.settings().dmarc.enabled) standing.carried = spf::findings_to_carry(call);
    if (verdict.action == Action::quarantine || verdict.action == Action::tag)
        standing.ruling = Ruling::of(verdict, {verdict.action});
    return standing;
}

bool is_over_limit(const Ruling& ruling) { return ruling.test == "LIMIT"; }

Verdict verdict_on_message(const Settings& settings, const Ruling& ruling) {
    auto verdict = ruling.verdict();
    if (ruling.fate() == Fate::reject && !settings.chain.explain_refusals && !is_over_limit(ruling))
        verdict.text = "Message refused";
    return verdict;
}

Strings late_tests(const Engine& engine, bool is_postmaster) {
    // The site's own lists and rules come along, because they may exempt the sender. So do the allow lists, because
    // one that cannot be reached softens a listing.
    Strings tests{"ACCESS"};
    if (is_unfiltered(engine.settings(), is_postmaster)) return tests;
    for (const auto& link : engine.chain().links()) {
        if (link.name == "FLT" || link.name == "RBL") tests.push_back(link.name);
        if (link.name == "RBL") break;
    }
    return tests;
}

Treatment conclude_late(const Settings& settings, CallRecord& call) {
    const auto found = call.judgement();
    call.headers.clear();
    call.withheld.reset();
    call.verdict = {};
    if (found.test != "RBL" || found.action == Action::accept) return Treatment::off;
    const auto treatment =
        std::min(settings.gateway.late_rbl, found.action == Action::reject ? Treatment::reject : Treatment::quarantine);
    if (treatment < Treatment::tag) {
        call.verdict.reason = found.reason + "; LateRBLAction only logs it";
        return treatment;
    }
    auto& verdict = settings.chain.monitor ? call.withheld.emplace() : call.verdict;
    verdict = late_verdict(found.cause, found.reason,
                           treatment == Treatment::reject
                               ? Response::of_code(550)
                               : Response{treatment == Treatment::tag ? Action::tag : Action::quarantine});
    if (verdict.refuses() && !settings.chain.explain_refusals) verdict.text = "Message refused";
    return treatment;
}

void junk_instead(CallRecord& call) {
    if (auto& verdict = judgement_of(call); verdict.action == Action::reject)
        verdict =
            late_verdict(std::string(junked_cause),
                         verdict.reason + "; junked, because other recipients take the message", {Action::quarantine});
}

bool was_junked_instead(const CallRecord& call) { return call.judgement().cause == junked_cause; }

} // namespace wcsap::stages
