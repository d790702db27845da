#include "wcsap/tools/report/table.h"

#include "wcsap/core/format.h"
#include "wcsap/tools/logs/call_summary.h"

namespace wcsap::tools {
namespace {

Table totals_table(std::string title, std::string subject) {
    return {std::move(title), {std::move(subject), "calls", "accepted", "rejected", "deferred", "held"}};
}

Strings totals_row(std::string name, const Totals& totals) {
    return {std::move(name),          grouped(totals.calls()),  grouped(totals.accepted),
            grouped(totals.rejected), grouped(totals.deferred), grouped(totals.quarantined)};
}

Strings with_latency(Strings row, const Latency& latency) {
    for (const auto time : {latency.p50, latency.p90, latency.p99, latency.max})
        row.push_back(latency.samples == 0 ? "-" : short_duration(time));
    return row;
}

Table ranking(std::string title, std::string subject, const std::vector<Ranked>& rows, const char* unit = "refused") {
    Table table{std::move(title), {std::move(subject), unit}};
    for (const auto& row : rows) table.rows.push_back({row.name, grouped(row.calls)});
    return table;
}

std::vector<Table> signature_tables(const Report::Signatures& found) {
    if (found.checked == 0) return {};
    const std::vector<Ranked> outcomes{{"checked", found.checked},
                                       {"saved by a signature or seal", found.saved},
                                       {"stopped by SPF after waiting", found.stopped_by_spf},
                                       {"stopped by DMARC", found.stopped_by_dmarc}};
    return {ranking("Signatures", "mail", outcomes, "recipients"),
            ranking("DKIM, ARC and DMARC results", "result", found.results, "recipients"),
            ranking("Sender domains whose mail was saved", "domain", found.saved_domains, "recipients")};
}

} // namespace

ReportTables::ReportTables(const Report& report)
    : days(totals_table("By day", "day")), tests(totals_table("By deciding test", "test")),
      networks(ranking("Most refused networks", "network", report.refused_networks)),
      domains(ranking("Most refused sender domains", "domain", report.refused_domains)),
      lists{"Lists", {"list", "health", "asked", "hits", "failures", "median", "90%", "99%", "slowest"}, 2},
      rules{"Rules that never matched", {"place", "rule"}, 2}, latency{"Latency",
                                                                       {"test", "runs", "median", "90%", "99%",
                                                                        "slowest"}} {
    signatures = signature_tables(report.signatures);
    for (const auto& day : report.days) days.rows.push_back(totals_row(day.date, day.totals));
    if (report.days.size() > 1) days.rows.push_back(totals_row("total", report.totals));
    if (report.latency.samples > 0)
        latency.rows.push_back(with_latency({"whole call", grouped(report.latency.samples)}, report.latency));
    for (const auto& test : report.tests) {
        if (test.decided.calls() > 0) tests.rows.push_back(totals_row(test.name, test.decided));
        if (test.latency.samples > 0)
            latency.rows.push_back(with_latency({test.name, grouped(test.latency.samples)}, test.latency));
    }
    for (const auto& list : report.lists)
        lists.rows.push_back(with_latency(
            {list.name, list.health, grouped(list.asked), grouped(list.hits), grouped(list.failures)}, list.latency));
    for (const auto& rule : report.unmatched_rules) rules.rows.push_back({rule.place, rule.source});
}

std::string period_of(const Report& report) {
    if (report.totals.calls() == 0) return "No calls are logged for this period.";
    auto text = format("{} from {} to {}.", count_of(report.totals.calls(), "call"), short_time(report.first),
                       short_time(report.last));
    if (report.tagged > 0) text += format(" Tagged, and counted as accepted: {}.", count_of(report.tagged, "call"));
    if (const auto monitored = report.withheld - report.softened; monitored > 0)
        text += format(" Monitor withheld {}; they count as if enforced.", count_of(monitored, "verdict"));
    if (report.softened > 0)
        text += format(" SoftReject deferred {} that would have been rejected; they count as rejected.",
                       count_of(report.softened, "call"));
    return text;
}

} // namespace wcsap::tools
