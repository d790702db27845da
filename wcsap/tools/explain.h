#pragma once

#include "wcsap/engine/service.h"
#include "wcsap/tools/trace.h"

namespace wcsap::tools {

/// Judges a request against the live network and state, for trace_of(). It writes no log and leaves greylisting as
/// it is; a callback is cached and charged to its budgets as usual. Throws UsageError.
CallRecord explain(const Service& service, const Request& request);

} // namespace wcsap::tools
