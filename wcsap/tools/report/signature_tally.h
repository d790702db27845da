#pragma once

#include "wcsap/tools/report/figures.h"

namespace wcsap::tools {

/// Counts what DKIM, ARC and DMARC found in this call, if they ran.
void count_signatures(const CallRecord& record, Figures& figures);
Report::Signatures signatures_in(Figures& figures, std::size_t top);

} // namespace wcsap::tools
