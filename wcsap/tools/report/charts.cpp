#include "wcsap/tools/report/charts.h"

#include "wcsap/core/format.h"
#include "wcsap/log/log_format.h"
#include "wcsap/tools/logs/call_summary.h"

#include <algorithm>
#include <array>

// Widths are percentages and there is no viewBox, so a chart fills any box while its text keeps its size.
namespace wcsap::tools {
namespace {

struct Series {
    std::string_view style;
    std::string_view label;
    std::int64_t Totals::*count;
};

constexpr std::array<Series, 4> all_series{{{"accept", "accepted", &Totals::accepted},
                                            {"defer", "deferred", &Totals::deferred},
                                            {"quarantine", "held", &Totals::quarantined},
                                            {"reject", "rejected", &Totals::rejected}}};
constexpr int legend_height = 28;
constexpr int row_height = 36;
constexpr int most_days = 92;

double share(std::int64_t part, std::int64_t whole) {
    return static_cast<double>(part) / static_cast<double>(std::max<std::int64_t>(whole, 1));
}

std::string chart(std::string_view title, int height, const std::string& body) {
    return format(R"(<svg class="chart" role="img" aria-label="{}" width="100%" height="{}">{}</svg>)",
                  escape_html(title), height, body);
}

std::string empty_chart(std::string_view title) {
    return chart(title, legend_height, R"(<text class="chart-faint" x="0" y="16">Nothing to show</text>)");
}

std::string legend() {
    std::string svg;
    int x = 0;
    for (const auto& series : all_series) {
        svg += format(R"(<rect class="chart-{}" x="{}" y="3" width="10" height="10" rx="2"/>)"
                      R"(<text x="{}" y="12">{}</text>)",
                      series.style, x, x + 14, series.label);
        x += 26 + 7 * static_cast<int>(series.label.size());
    }
    return svg;
}

std::string tooltip(std::string_view name, const Totals& totals) {
    Strings parts;
    for (const auto& series : all_series)
        parts.push_back(grouped(totals.*series.count) + ' ' + std::string(series.label));
    return format("<title>{}: {}</title>", escape_html(name), join(parts, ", "));
}

/// The name and the count above a bar.
std::string row_label(const std::string& name, std::int64_t count, int top) {
    constexpr std::size_t longest = 36;
    const auto shown = printable(name);
    return format(R"(<text x="0" y="{0}">{1}</text><text x="100%" y="{0}" text-anchor="end">{2}</text>)", top + 13,
                  escape_html(shown.size() > longest ? "..." + shown.substr(shown.size() - longest + 3) : shown),
                  grouped(count));
}

std::string bar(std::string_view style, double left, double width, int top) {
    return format(R"(<rect class="chart-{}" x="{:.2f}%" y="{}" width="{:.2f}%" height="10"/>)", style, 100 * left,
                  top + 18, 100 * width);
}

/// The first of 2, 4, 6, 8, 10, 20, 40 and so on that is not below the value.
std::int64_t axis_top(std::int64_t value) {
    for (std::int64_t unit = 1;; unit *= 10)
        for (const int factor : {2, 4, 6, 8, 10})
            if (factor * unit >= value) return factor * unit;
}

std::int64_t day_number(const Report::Day& day) {
    return parse_time(day.date + "T00:00:00.000+00:00").value_or(WallTime{}).time_since_epoch() / 24h;
}

} // namespace

std::string escape_html(std::string_view text) {
    std::string escaped;
    for (const char c : printable_utf8(text)) {
        if (c == '&' || c == '<' || c == '>' || c == '"' || c == '\'')
            escaped += format("&#{};", static_cast<int>(c));
        else
            escaped += c;
    }
    return escaped;
}

std::string_view chart_stylesheet() {
    return ".chart{display:block;overflow:visible;font-size:12px;font-variant-numeric:tabular-nums}"
           ".chart text{fill:currentColor}.chart .chart-faint{opacity:.7}"
           ".chart-grid{stroke:currentColor;opacity:.18}"
           ".chart-accept{fill:var(--chart-accept,#3d9a8b)}.chart-reject{fill:var(--chart-reject,#d1495b)}"
           ".chart-defer{fill:var(--chart-defer,#edae49)}.chart-quarantine{fill:var(--chart-quarantine,#8a74d6)}"
           ".chart-bar{fill:var(--chart-bar,#4f86c6)}\n";
}

std::string days_chart(const std::vector<Report::Day>& days) {
    constexpr std::string_view title = "Calls by day";
    constexpr int plot_height = 170;
    constexpr int floor = legend_height + 14 + plot_height;
    if (days.empty()) return empty_chart(title);
    const auto last = day_number(days.back());
    const auto first =
        std::find_if(days.begin(), days.end(), [&](const auto& day) { return day_number(day) > last - most_days; });
    const auto span = last - day_number(*first) + 1;
    std::int64_t busiest = 0;
    for (auto day = first; day != days.end(); ++day) busiest = std::max(busiest, day->totals.calls());
    const auto top = axis_top(busiest);

    auto svg = legend();
    for (const int halves : {0, 1, 2})
        svg +=
            format(R"(<line class="chart-grid" x1="0" x2="100%" y1="{0}" y2="{0}"/>)"
                   R"(<text class="chart-faint" x="0" y="{1}">{2}</text>)",
                   floor - halves * plot_height / 2, floor - halves * plot_height / 2 - 4, grouped(top * halves / 2));
    constexpr double gutter = 12;
    const double step = (100 - gutter) / static_cast<double>(std::max<std::int64_t>(span, 7));
    const auto left_of = [&](const Report::Day& day) {
        return 100 - step * static_cast<double>(last - day_number(day) + 1);
    };
    for (auto day = first; day != days.end(); ++day) {
        svg += "<g>" + tooltip(day->date, day->totals);
        double y = floor;
        for (const auto& series : all_series) {
            const double height = plot_height * share(day->totals.*series.count, top);
            if (height > 0)
                svg += format(R"(<rect class="chart-{}" x="{:.2f}%" y="{:.1f}" width="{:.2f}%" height="{:.1f}"/>)",
                              series.style, left_of(*day) + step * 0.2, y -= height, step * 0.8, height);
        }
        svg += "</g>";
    }
    const auto date_label = [&](double x, std::string_view anchor, const std::string& date) {
        svg += format(R"(<text class="chart-faint" x="{:.2f}%" y="{}" text-anchor="{}">{}</text>)", x, floor + 16,
                      anchor, escape_html(date));
    };
    // Under a few columns, two dates would run into each other.
    if (span >= 5) date_label(left_of(*first) + step * 0.2, "start", first->date);
    date_label(100, "end", span == 1 || span >= 5 ? days.back().date : first->date + " to " + days.back().date);
    return chart(title, floor + 22, svg);
}

std::string tests_chart(const std::vector<Report::Test>& tests) {
    constexpr std::string_view title = "Calls by deciding test";
    std::int64_t most = 0;
    for (const auto& test : tests) most = std::max(most, test.decided.calls());
    if (most == 0) return empty_chart(title);
    auto svg = legend();
    int top = legend_height;
    for (const auto& test : tests) {
        if (test.decided.calls() == 0) continue;
        svg += "<g>" + tooltip(test.name, test.decided) +
               row_label(test.name == "none" ? "no test decided" : test.name, test.decided.calls(), top);
        double left = 0;
        for (const auto& series : all_series) {
            const double width = share(test.decided.*series.count, most);
            if (width > 0) svg += bar(series.style, left, width, top);
            left += width;
        }
        svg += "</g>";
        top += row_height;
    }
    return chart(title, top, svg);
}

std::string ranking_chart(const std::vector<Ranked>& rows, std::string_view title) {
    if (rows.empty()) return empty_chart(title);
    std::int64_t most = 0;
    for (const auto& row : rows) most = std::max(most, row.calls);
    std::string svg;
    int top = 0;
    for (const auto& row : rows) {
        svg += format("<g><title>{}</title>{}{}</g>", escape_html(row.name), row_label(row.name, row.calls, top),
                      bar("bar", 0, share(row.calls, most), top));
        top += row_height;
    }
    return chart(title, top, svg);
}

} // namespace wcsap::tools
