#pragma once

#include "wcsap/tools/report/report.h"

/// Inline SVG that a strict Content-Security-Policy allows: no scripts and no style attributes. All text is
/// escaped. Colours and sizes come from classes, which chart_stylesheet() defines.
namespace wcsap::tools {

/// For HTML text and quoted attributes. Bytes that could steer or reorder text appear as \xNN.
std::string escape_html(std::string_view text);

/// CSS for the charts, light and dark. Text takes the page's colour. The variables --chart-accept, --chart-reject,
/// --chart-defer, --chart-quarantine and --chart-bar can be overridden.
std::string_view chart_stylesheet();

/// A stacked column for each day, with a legend. Of a long period it shows the last 92 days.
std::string days_chart(const std::vector<Report::Day>& days);

/// A stacked bar for each test that decided something.
std::string tests_chart(const std::vector<Report::Test>& tests);

/// A labelled bar for each row. `title` is for screen readers.
std::string ranking_chart(const std::vector<Ranked>& rows, std::string_view title);

} // namespace wcsap::tools
