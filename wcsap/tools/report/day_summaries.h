#pragma once

#include "wcsap/tools/report/figures.h"

namespace wcsap::tools {

/// Adds the selection's calls to the figures.
using Counter = std::function<void(const LogSelection&, Figures&)>;

/// Gives what `count` would for the whole selection, but takes each finished day in `log_folder` from its summary,
/// which it makes when it first meets the day. `basis` is whatever else the counting depends on.
Figures count_with_summaries(const LogSelection& selection, const std::string& log_folder, std::string_view basis,
                             const Counter& count);

} // namespace wcsap::tools
