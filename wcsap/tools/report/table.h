#pragma once

#include "wcsap/tools/report/report.h"

namespace wcsap::tools {

/// A part of a report, as text and the page both show it.
struct Table {
    std::string title;
    Strings columns;
    /// The columns from this one on hold numbers.
    std::size_t first_number = 1;
    std::vector<Strings> rows{};
};

struct ReportTables {
    explicit ReportTables(const Report& report);

    Table days;
    Table tests;
    Table networks;
    Table domains;
    Table lists;
    Table rules;
    Table latency;
    /// None unless a signature was looked for.
    std::vector<Table> signatures;
};

/// Such as "2,048 calls from 2025-01-30 08:00:00 to 2025-01-31 07:59:58".
std::string period_of(const Report& report);

} // namespace wcsap::tools
