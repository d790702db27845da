#include "wcsap/core/ruling.h"

#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap {
namespace {
constexpr std::string_view trusted_code = "envelope.trusted";
constexpr std::string_view stranger_code = "envelope.passed";
} // namespace

Fate fate_of(const Response& response) {
    if (response.action == Action::quarantine) return response.junk ? Fate::junk : Fate::hold;
    if (response.action == Action::tag) return Fate::tag;
    return response.action == Action::reject  ? Fate::reject
           : response.action == Action::defer ? Fate::defer
                                              : Fate::deliver;
}

Ruling Ruling::of(const Verdict& verdict, Response response) {
    return {verdict.test,
            {.code = verdict.cause, .text = verdict.reason, .response = response, .setting = verdict.setting}};
}

Ruling Ruling::of(const CallRecord& call) {
    Ruling ruling;
    for (const auto& test : call.tests)
        if (test.name != Standing::test_name) ruling.tighten({test.name, test.main_finding()});
    if (const auto standing = Standing::of(call)) ruling.tighten(standing->ruling);
    return ruling;
}

Verdict Ruling::verdict() const { return fate() == Fate::deliver ? Verdict{} : Verdict::from(test, finding); }

TestReport Standing::report() const {
    TestReport report{.name = std::string(test_name), .findings = carried};
    for (auto& finding : report.findings) finding.response = {};
    report.findings.push_back({.code = std::string(trusted ? trusted_code : stranger_code),
                               .detail = trusted ? "the sender is trusted, so only the tests for danger apply"
                                                 : "nobody vouches for the sender, so every test applies"});
    if (ruling.fate() != Fate::deliver)
        report.findings.emplace_back(ruling.finding).detail = format("{}: {}", ruling.test, ruling.finding.text);
    return report;
}

std::optional<Standing> Standing::of(const CallRecord& call) {
    const auto report =
        std::find_if(call.tests.begin(), call.tests.end(), [](const auto& test) { return test.name == test_name; });
    if (report == call.tests.end()) return std::nullopt;
    Standing standing;
    for (const auto& finding : report->findings) {
        if (finding.response.stops_mail()) {
            standing.ruling = {finding.detail.substr(0, finding.detail.find(':')), finding};
            standing.ruling.finding.detail.clear();
        } else if (finding.code == trusted_code) {
            standing.trusted = true;
        } else if (finding.code != stranger_code) {
            standing.carried.push_back(finding);
        }
    }
    return standing;
}

} // namespace wcsap
