#pragma once

#include "wcsap/tools/doctor/doctor.h"
#include "wcsap/tools/explain/trace.h"
#include "wcsap/tools/replay/replay.h"
#include "wcsap/tools/report/report.h"
#include "wcsap/tools/why/why.h"

/// The tools' results as finished documents, in which others' text stays text.
namespace wcsap::tools {

enum class Colour { off, on };

std::string as_text(const std::vector<TraceLine>& trace, Colour colour);
std::string as_text(const Found& found, Colour colour);
std::string as_text(const Replay& replay, Colour colour);
std::string as_text(const Report& report, Colour colour);
std::string as_text(const std::vector<Check>& checks, Colour colour);

/// One object in ASCII, and a line feed. docs/tools.md lists the members.
std::string as_json(const Found& found);
std::string as_json(const Replay& replay);
std::string as_json(const Report& report);
std::string as_json(const std::vector<Check>& checks);

/// A whole page that needs no other file.
std::string as_html(const Report& report);

} // namespace wcsap::tools
