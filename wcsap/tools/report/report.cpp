#include "wcsap/tools/report/report.h"

#include "filters/sapfilter/sapfilter.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/soft_reject.h"
#include "wcsap/tools/logs/call_summary.h"
#include "wcsap/tools/report/list_tally.h"
#include "wcsap/tools/report/statistics.h"

#include <algorithm>
#include <map>

namespace wcsap::tools {
namespace {

/// Knows a rule by its text, because its line moves when the file is edited.
class RuleTally {
public:
    explicit RuleTally(const Chain& chain) {
        for (const auto& link : chain.links())
            if (const auto* filter = dynamic_cast<const SapFilter*>(link.filter.get()))
                for (const auto& rule : filter->rules()) rules_.push_back({rule.place, rule.source});
        matched_.resize(rules_.size());
        for (std::size_t i = 0; i < rules_.size(); ++i) by_source_[rules_[i].source].push_back(i);
    }

    /// The detail of a rule's finding reads "PLACE: SOURCE", with any remarks after it in brackets.
    void add(const Finding& finding) {
        if (finding.uncertain || !finding.detail.starts_with(finding.setting + ": ")) return;
        auto source = std::string_view(finding.detail).substr(finding.setting.size() + 2);
        auto same = by_source_.find(source);
        while (same == by_source_.end() && contains(source, " (")) {
            source = source.substr(0, source.rfind(" ("));
            same = by_source_.find(source);
        }
        if (same == by_source_.end()) return;
        const auto& indexes = same->second;
        const auto in_place =
            std::find_if(indexes.begin(), indexes.end(), [&](auto i) { return rules_[i].place == finding.setting; });
        matched_[in_place == indexes.end() ? indexes.front() : *in_place] = true;
    }

    [[nodiscard]] std::vector<Report::Rule> unmatched() const {
        std::vector<Report::Rule> rules;
        for (std::size_t i = 0; i < rules_.size(); ++i)
            if (!matched_[i]) rules.push_back(rules_[i]);
        return rules;
    }

private:
    std::vector<Report::Rule> rules_;
    std::vector<bool> matched_;
    std::map<std::string, std::vector<std::size_t>, std::less<>> by_source_;
};

class Tally {
public:
    Tally(const Engine& engine, Report& report)
        : report_(report), lists_(engine.settings().rbl), rules_(engine.chain()) {}

    void add(const CallRecord& record) {
        const auto& verdict = record.judgement();
        report_.first = report_.totals.calls() == 0 ? record.started : std::min(report_.first, record.started);
        report_.last = std::max(report_.last, record.started);
        report_.totals.add(verdict.action);
        if (record.withheld) ++report_.withheld;
        if (was_softened(record)) ++report_.softened;
        day_of(record.started).add(verdict.action);
        tests_[verdict.test.empty() ? "none" : verdict.test].decided.add(verdict.action);
        if (is_chain_call(record)) times_.add(record.took);
        if (verdict.refuses()) add_refused(record);
        lists_.add(record);
        for (const auto& test : record.tests) {
            tests_[test.name].times.add(test.took);
            if (test.name == "FLT")
                for (const auto& finding : test.findings) rules_.add(finding);
        }
    }

    void finish(std::size_t top) {
        for (const auto& [date, totals] : days_) report_.days.push_back({date, totals});
        for (const auto& [name, test] : tests_) report_.tests.push_back({name, test.decided, test.times.summary()});
        std::stable_sort(report_.tests.begin(), report_.tests.end(),
                         [](const auto& a, const auto& b) { return a.decided.calls() > b.decided.calls(); });
        report_.refused_networks = networks_.top(top);
        report_.refused_domains = domains_.top(top);
        report_.lists = lists_.lists();
        report_.unmatched_rules = rules_.unmatched();
        report_.latency = times_.summary();
    }

private:
    struct TestTally {
        Totals decided;
        LatencyHistogram times;
    };

    Totals& day_of(WallTime time) {
        const auto minute = std::chrono::floor<std::chrono::minutes>(time);
        if (day_ == nullptr || minute != minute_) day_ = &days_[short_time(time).substr(0, 10)];
        minute_ = minute;
        return *day_;
    }

    void add_refused(const CallRecord& record) {
        if (const auto client = IpAddress::parse_any(parameter_of(record, Parameter::ip)))
            networks_.add(IpNetwork::around(*client, client->is_v6() ? 64 : 24).text());
        const auto sender = Mailbox::parse_loosely(parameter_of(record, Parameter::from));
        domains_.add(sender.is_null()        ? "<>"
                     : sender.domain.empty() ? "(no domain)"
                                             : sender.domain.substr(0, max_domain_length));
    }

    Report& report_;
    std::map<std::string, Totals> days_;
    /// The last call's, which saves most conversions to local time.
    Totals* day_ = nullptr;
    WallTime minute_{};
    std::map<std::string, TestTally> tests_;
    LatencyHistogram times_;
    TopCounter networks_;
    TopCounter domains_;
    ListTally lists_;
    RuleTally rules_;
};

} // namespace

void Totals::add(Action action) {
    ++(action == Action::reject       ? rejected
       : action == Action::defer      ? deferred
       : action == Action::quarantine ? quarantined
                                      : accepted);
}

Report make_report(const Engine& engine, const LogSelection& selection, std::size_t top) {
    Report report;
    Tally tally(engine, report);
    read_logs(selection, report.log, [&](const CallRecord& record) { tally.add(record); });
    tally.finish(top);
    return report;
}

} // namespace wcsap::tools
