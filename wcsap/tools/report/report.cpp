#include "wcsap/tools/report/report.h"

#include "filters/sapfilter/sapfilter.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/format.h"
#include "wcsap/core/soft_reject.h"
#include "wcsap/tools/logs/call_summary.h"
#include "wcsap/tools/logs/passage.h"
#include "wcsap/tools/report/day_summaries.h"
#include "wcsap/tools/report/list_tally.h"
#include "wcsap/tools/report/signature_tally.h"
#include "wcsap/tools/report/statistics.h"

#include <algorithm>
#include <map>

namespace wcsap::tools {
namespace {

/// Knows a rule by its text, because its line moves when the file is edited.
class KnownRules {
public:
    explicit KnownRules(const Chain& chain) {
        for (const auto& link : chain.links())
            if (const auto* filter = dynamic_cast<const SapFilter*>(link.filter.get()))
                for (const auto& rule : filter->rules()) rules_.push_back({rule.place, rule.source});
        for (std::size_t i = 0; i < rules_.size(); ++i) by_source_[rules_[i].source].push_back(i);
    }

    /// The detail of a rule's finding reads "PLACE: SOURCE", with any remarks after it in brackets.
    [[nodiscard]] const Report::Rule* find(const Finding& finding) const {
        if (finding.uncertain || !finding.detail.starts_with(finding.setting + ": ")) return nullptr;
        auto source = std::string_view(finding.detail).substr(finding.setting.size() + 2);
        auto same = by_source_.find(source);
        while (same == by_source_.end() && contains(source, " (")) {
            source = source.substr(0, source.rfind(" ("));
            same = by_source_.find(source);
        }
        if (same == by_source_.end()) return nullptr;
        const auto& indexes = same->second;
        const auto in_place =
            std::find_if(indexes.begin(), indexes.end(), [&](auto i) { return rules_[i].place == finding.setting; });
        return &rules_[in_place == indexes.end() ? indexes.front() : *in_place];
    }

    [[nodiscard]] const std::vector<Report::Rule>& all() const { return rules_; }

private:
    std::vector<Report::Rule> rules_;
    std::map<std::string, std::vector<std::size_t>, std::less<>> by_source_;
};

std::string count_name_of(const Report::Rule& rule) { return "rule " + rule.place; }

class Tally {
public:
    Tally(const Engine& engine, Figures& figures)
        : figures_(figures), lists_(engine.settings().rbl, figures), rules_(engine.chain()) {}

    void add_work(const CallRecord& record) {
        figures_.first = std::min(figures_.first, record.started);
        figures_.last = std::max(figures_.last, record.started);
        if (is_chain_call(record)) figures_.times.add(record.took);
        lists_.add(record);
        count_signatures(record, figures_);
        for (const auto& test : record.tests) {
            figures_.tests[test.name].times.add(test.took);
            if (test.name == "FLT")
                for (const auto& finding : test.findings)
                    if (const auto* rule = rules_.find(finding)) ++figures_.counts[count_name_of(*rule)];
        }
    }

    /// Once for a recipient, however many blocks tell of it, and once for a held message.
    void add_outcome(Passage& passage) {
        if (passage.repeats_a_hold) return;
        const auto record = std::move(passage).merged();
        const auto& verdict = record.judgement();
        if (verdict.action == Action::tag) ++figures_.counts["tagged"];
        if (record.withheld) ++figures_.counts["withheld"];
        if (was_softened(record)) ++figures_.counts["softened"];
        day_of(record.started).add(verdict.action);
        figures_.tests[verdict.test.empty() ? "none" : verdict.test].decided.add(verdict.action);
        if (verdict.refuses() && !verdict.asks_for_separate_message()) add_refused(record);
    }

private:
    Totals& day_of(WallTime time) {
        const auto minute = std::chrono::floor<std::chrono::minutes>(time);
        if (day_ == nullptr || minute != minute_) day_ = &figures_.days[short_time(time).substr(0, 10)];
        minute_ = minute;
        return *day_;
    }

    void add_refused(const CallRecord& record) {
        if (const auto client = IpAddress::parse_any(parameter_of(record, Parameter::ip)))
            figures_.rankings["networks"].add(network_of(client->before_nat64()).text());
        const auto sender = Mailbox::parse_loosely(parameter_of(record, Parameter::from));
        figures_.rankings["domains"].add(sender.is_null()        ? "<>"
                                         : sender.domain.empty() ? "(no domain)"
                                                                 : sender.domain.substr(0, max_domain_length));
    }

    Figures& figures_;
    /// The last call's, which saves most conversions to local time.
    Totals* day_ = nullptr;
    WallTime minute_{};
    ListTally lists_;
    KnownRules rules_;
};

/// The settings that a summary's figures depend on.
std::string basis_of(const Engine& engine) {
    std::string basis;
    for (const auto& [key, value] : engine.settings().given)
        if (key == "CheckRBLSite" || key == "RblRejectCodes") basis += format("{} {}\n", key, value);
    const KnownRules rules(engine.chain());
    for (const auto& rule : rules.all()) basis += format("{} {}\n", rule.place, rule.source);
    return basis;
}

Report report_of(const Engine& engine, Figures figures, std::size_t top) {
    Report report{.withheld = figures.counts["withheld"],
                  .softened = figures.counts["softened"],
                  .tagged = figures.counts["tagged"]};
    for (const auto& [date, totals] : figures.days) {
        report.days.push_back({date, totals});
        report.totals += totals;
    }
    if (!report.days.empty()) std::tie(report.first, report.last) = std::tie(figures.first, figures.last);
    for (const auto& [name, test] : figures.tests) report.tests.push_back({name, test.decided, test.times.summary()});
    std::stable_sort(report.tests.begin(), report.tests.end(),
                     [](const auto& a, const auto& b) { return a.decided.calls() > b.decided.calls(); });
    report.refused_networks = figures.rankings["networks"].top(top);
    report.refused_domains = figures.rankings["domains"].top(top);
    for (const auto& site : engine.settings().rbl.sites) {
        const auto& list = figures.lists[std::ssize(report.lists)];
        report.lists.push_back({site.name, list.asked, list.hits, list.failures, list.times.summary(), list.health});
    }
    const KnownRules rules(engine.chain());
    for (const auto& rule : rules.all())
        if (!figures.counts.contains(count_name_of(rule))) report.unmatched_rules.push_back(rule);
    report.signatures = signatures_in(figures, top);
    report.latency = figures.times.summary();
    report.log = std::move(figures.log);
    return report;
}

} // namespace

Totals& Totals::operator+=(const Totals& other) {
    accepted += other.accepted;
    rejected += other.rejected;
    deferred += other.deferred;
    quarantined += other.quarantined;
    return *this;
}

void Totals::add(Action action) {
    ++(action == Action::reject       ? rejected
       : action == Action::defer      ? deferred
       : action == Action::quarantine ? quarantined
                                      : accepted);
}

Report make_report(const Engine& engine, const LogSelection& selection, std::size_t top) {
    const auto count = [&](const LogSelection& logs, Figures& figures) {
        Tally tally(engine, figures);
        PassageGatherer passages([&](Passage& passage) { tally.add_outcome(passage); });
        read_logs(logs, figures.log, [&](CallRecord& record) {
            tally.add_work(record);
            passages.add(std::move(record));
        });
        passages.finish();
    };
    return report_of(
        engine, count_with_summaries(selection, engine.settings().general.log_folder, basis_of(engine), count), top);
}

} // namespace wcsap::tools
