#include "wcsap/core/format.h"
#include "wcsap/tools/logs/call_summary.h"
#include "wcsap/tools/render/render.h"
#include "wcsap/tools/report/charts.h"
#include "wcsap/tools/report/table.h"

namespace wcsap::tools {
namespace {

constexpr std::string_view page_head = R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>wcsap report</title>
<style>
:root{color-scheme:light dark;--page:#f4f5f7;--card:#fff;--text:#1d2430;--faint:#5b6575;--line:#e0e3e8}
@media(prefers-color-scheme:dark){:root{--page:#14171c;--card:#1e232b;--text:#e4e8ee;--faint:#9aa5b5;--line:#323a46}}
body{margin:0 auto;padding:24px 16px;max-width:1080px;font:15px/1.45 system-ui,sans-serif;
background:var(--page);color:var(--text)}
h1{margin:0;font-size:24px}h2{margin:0 0 12px;font-size:16px}p{margin:4px 0 16px;color:var(--faint)}
main,dl{display:grid;gap:16px;margin:0 0 16px}
main{grid-template-columns:repeat(auto-fit,minmax(min(100%,420px),1fr))}
dl{grid-template-columns:repeat(auto-fit,minmax(140px,1fr))}
section,dl div{padding:16px;background:var(--card);border:1px solid var(--line);border-radius:8px;min-width:0}
dt,small,th,summary{color:var(--faint);font-size:13px;font-weight:400}dd{margin:0;font-size:24px;font-weight:600}
.wide{grid-column:1/-1}.scroll{overflow-x:auto}summary{cursor:pointer;margin-top:8px}
.warning{border-left:4px solid #edae49;padding-left:8px;overflow-wrap:anywhere}
table{width:100%;border-collapse:collapse;font-variant-numeric:tabular-nums}
th,td{padding:5px 16px 5px 0;text-align:left;white-space:nowrap}td{border-top:1px solid var(--line)}
.number{text-align:right;padding:5px 0 5px 16px}
)";

std::string row_of(const Table& table, const Strings& cells, std::string_view tag) {
    std::string html = "<tr>";
    for (std::size_t i = 0; i < cells.size(); ++i)
        html +=
            format("<{0}{1}>{2}</{0}>", tag, i < table.first_number ? "" : R"( class="number")", escape_html(cells[i]));
    return html + "</tr>\n";
}

std::string table_of(const Table& table) {
    if (table.rows.empty()) return "<small>None</small>";
    auto html = R"(<div class="scroll" tabindex="0"><table>)" + row_of(table, table.columns, "th");
    for (const auto& row : table.rows) html += row_of(table, row, "td");
    return html + "</table></div>";
}

enum class Width { half, whole };

std::string section(const Table& table, Width width, const std::string& chart = "") {
    const auto body = chart.empty() || table.rows.empty()
                          ? table_of(table)
                          : format("{}<details><summary>As a table</summary>{}</details>", chart, table_of(table));
    return format("<section{}><h2>{}</h2>{}</section>\n", width == Width::whole ? R"( class="wide")" : "",
                  escape_html(table.title), body);
}

std::string figures(const Totals& totals) {
    auto html = format("<dl><div><dt>Calls</dt><dd>{}</dd></div>", grouped(totals.calls()));
    for (const auto& [label, count] : {std::pair{"Accepted", totals.accepted},
                                       {"Rejected", totals.rejected},
                                       {"Deferred", totals.deferred},
                                       {"Held", totals.quarantined}})
        html += format("<div><dt>{}, {:.1f}%</dt><dd>{}</dd></div>", label,
                       100 * static_cast<double>(count) / static_cast<double>(totals.calls()), grouped(count));
    return html + "</dl>\n";
}

} // namespace

std::string as_html(const Report& report) {
    auto html = format("{}{}</style></head><body>\n<h1>wcsap report</h1>\n<p>{}</p>\n", page_head, chart_stylesheet(),
                       escape_html(period_of(report)));
    for (const auto& warning : report.log.warnings())
        html += format("<p class=\"warning\">{}</p>\n", escape_html(warning));
    if (report.totals.calls() > 0) {
        const ReportTables tables(report);
        html += figures(report.totals) + "<main>\n";
        html += section(tables.days, Width::whole, days_chart(report.days));
        html += section(tables.tests, Width::half, tests_chart(report.tests));
        html += section(tables.latency, Width::half);
        html += section(tables.networks, Width::half, ranking_chart(report.refused_networks, tables.networks.title));
        html += section(tables.domains, Width::half, ranking_chart(report.refused_domains, tables.domains.title));
        for (const auto& table : tables.signatures) html += section(table, Width::half);
        html += section(tables.lists, Width::whole) + section(tables.rules, Width::whole) + "</main>\n";
    }
    return html + "</body></html>\n";
}

} // namespace wcsap::tools
