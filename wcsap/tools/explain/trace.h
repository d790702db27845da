#pragma once

#include "wcsap/core/call_record.h"

namespace wcsap::tools {

/// What a piece of text means, for a terminal's colours or a page's classes.
enum class Tone { plain, heading, faint, good, doubtful, bad };

std::string_view name_of(Tone tone);
Tone tone_of(Action action);

struct TraceLine {
    /// 0 for a heading.
    int depth = 0;
    Tone tone = Tone::plain;
    std::string text;
};

/// A live or logged call as a story: the request, each test's reasoning and evidence, the verdict, and the setting
/// that would change it.
std::vector<TraceLine> trace_of(const CallRecord& record);

/// What the operator can change to get another verdict; empty if nothing.
Strings advice_for(const CallRecord& record);

} // namespace wcsap::tools
