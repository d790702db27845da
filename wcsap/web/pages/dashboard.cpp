#include "wcsap/core/format.h"
#include "wcsap/tools/logs/call_summary.h"
#include "wcsap/tools/report/charts.h"
#include "wcsap/web/pages/pages.h"
#include "wcsap/web/pages/wording.h"

namespace wcsap::web {
namespace {

using tools::grouped;
using tools::Report;

View::List tiles_of(const tools::Totals& totals) {
    View::List tiles;
    for (const auto& [label, action, calls] : {std::tuple{"Accepted", "accept", totals.accepted},
                                               {"Rejected", "reject", totals.rejected},
                                               {"Deferred", "defer", totals.deferred},
                                               {"Held", "quarantine", totals.quarantined}}) {
        const double share =
            100.0 * static_cast<double>(calls) / static_cast<double>(std::max<std::int64_t>(1, totals.calls()));
        tiles.push_back(
            {{"label", label}, {"action", action}, {"calls", grouped(calls)}, {"share", format("{:.1f}%", share)}});
    }
    return tiles;
}

std::string slow_end(const tools::Latency& latency) {
    return latency.samples == 0 ? "–" : tools::short_duration(latency.p99);
}

View::List list_views(const Report& report) {
    View::List views;
    for (const auto& list : report.lists)
        views.push_back({{"name", list.name},
                         {"asked", grouped(list.asked)},
                         {"hits", grouped(list.hits)},
                         {"failures", grouped(list.failures)},
                         {"p99", slow_end(list.latency)},
                         {"health", list.health},
                         {"tone", list.health == "good"        ? "ok"
                                  : list.health == "unchecked" ? "skipped"
                                                               : "warning"}});
    return views;
}

View::List signature_views(const Report::Signatures& found) {
    if (found.checked == 0) return {};
    View::List views;
    views.push_back({{"checked", grouped(found.checked)},
                     {"saved", grouped(found.saved)},
                     {"by_spf", grouped(found.stopped_by_spf)},
                     {"by_dmarc", grouped(found.stopped_by_dmarc)},
                     {"results_chart", View::Exact{ranking_chart(found.results, "DKIM, ARC and DMARC results")}},
                     {"saved_chart", View::Exact{ranking_chart(found.saved_domains, "Domains whose mail was saved")}}});
    return views;
}

Strings warnings_of(Visit& visit, const Report& report) {
    auto warnings = report.log.warnings();
    if (const auto fault = visit.site.runtime.reload_fault(); !fault.empty())
        warnings.push_back("wcsapd runs on old settings, because the saved ones are broken: " + fault);
    if (visit.settings().chain.monitor)
        warnings.push_back(format("Monitor is on, so nothing is refused. Verdicts withheld: {}.",
                                  grouped(report.withheld - report.softened)));
    else if (visit.settings().chain.soft_reject)
        warnings.push_back(
            format("SoftReject is on, so refusals are only temporary. Calls deferred in place of a rejection: {}.",
                   grouped(report.softened)));
    return warnings;
}

} // namespace

HttpReply dashboard_page(Visit& visit) {
    const auto& period = Period::of(visit.field("period"));
    const auto report =
        make_report(visit.service().engine(), logs_since(visit.settings(), wall_time() - period.length));
    auto warnings = warnings_of(visit, report);
    std::string held = "?";
    try {
        const auto total = Quarantine(visit.settings()).list({.whose = whose_mail(visit), .limit = 1}).total;
        held = grouped(static_cast<std::int64_t>(total));
    } catch (const QuarantineError& fault) {
        warnings.emplace_back(fault.what());
    }
    View::List rules;
    for (const auto& rule : report.unmatched_rules) rules.push_back({{"place", rule.place}, {"source", rule.source}});
    return visit.page("dashboard", "Dashboard",
                      {{"periods", period.choices()},
                       {"period", period.label},
                       {"warnings", visit.shown(warnings)},
                       {"any", report.totals.calls() > 0},
                       {"calls", tools::count_of(report.totals.calls(), "call")},
                       {"p50", tools::short_duration(report.latency.p50)},
                       {"p99", slow_end(report.latency)},
                       {"tiles", tiles_of(report.totals)},
                       {"held", held},
                       {"days_chart", View::Exact{tools::days_chart(report.days)}},
                       {"tests_chart", View::Exact{tools::tests_chart(report.tests)}},
                       {"networks_chart", View::Exact{ranking_chart(report.refused_networks, "Most refused networks")}},
                       {"domains_chart", View::Exact{ranking_chart(report.refused_domains, "Most refused domains")}},
                       {"signatures", signature_views(report.signatures)},
                       {"has_lists", !report.lists.empty()},
                       {"lists", list_views(report)},
                       {"has_rules", !rules.empty()},
                       {"rules", std::move(rules)}});
}

} // namespace wcsap::web
