#include "wcsap/tools/report/signature_tally.h"

#include "wcsap/core/domain.h"
#include "wcsap/core/mailbox.h"
#include "wcsap/dmarc/result.h"
#include "wcsap/tools/logs/call_summary.h"

#include <algorithm>

namespace wcsap::tools {
namespace {

constexpr const char* checked_name = "signatures checked";
constexpr const char* results_name = "signature results";
constexpr const char* saved_name = "saved by a signature";

std::string stopped_name(const std::string& test) { return "stopped after the message by " + test; }

/// The first of the results that the call has, as Authentication-Results would write it.
template <class Words>
std::string first_result(const CallRecord& record, const std::string& method, const Words& words) {
    for (const std::string_view word : words)
        if (finding_with_code(record, method + '.' + std::string(word)) != nullptr)
            return method + '=' + std::string(word);
    return method + "=none";
}

} // namespace

void count_signatures(const CallRecord& record, Figures& figures) {
    if (is_chain_call(record)) return;
    const auto is_of_dkim = [](const Finding& finding) { return finding.code.starts_with("dkim."); };
    const auto has_run = [&](const TestReport& test) {
        return test.name == "DMARC" && std::any_of(test.findings.begin(), test.findings.end(), is_of_dkim);
    };
    if (std::none_of(record.tests.begin(), record.tests.end(), has_run)) return;
    ++figures.counts[checked_name];
    auto& results = figures.rankings[results_name];
    // A message counts by its best signature.
    results.add(first_result(record, "dkim", std::array{"pass", "temperror", "fail", "policy", "permerror"}));
    results.add(first_result(record, "arc", std::array{"pass", "temperror", "fail"}));
    results.add(first_result(record, "dmarc", dmarc::result_names.names));
    const auto& verdict = record.judgement();
    if (verdict.test == "SPF" || verdict.test == "DMARC") ++figures.counts[stopped_name(verdict.test)];
    if (verdict.action != Action::accept || saving_finding(record) == nullptr) return;
    ++figures.counts[saved_name];
    const auto sender = Mailbox::parse_loosely(parameter_of(record, Parameter::from));
    figures.rankings[saved_name].add(sender.is_null() ? "<>" : sender.domain.substr(0, max_domain_length));
}

Report::Signatures signatures_in(Figures& figures, std::size_t top) {
    auto results = figures.rankings[results_name].top(Figures::most_ranked);
    std::sort(results.begin(), results.end(), [](auto& left, auto& right) { return left.name < right.name; });
    return {.checked = figures.counts[checked_name],
            .saved = figures.counts[saved_name],
            .stopped_by_spf = figures.counts[stopped_name("SPF")],
            .stopped_by_dmarc = figures.counts[stopped_name("DMARC")],
            .results = std::move(results),
            .saved_domains = figures.rankings[saved_name].top(top)};
}

} // namespace wcsap::tools
