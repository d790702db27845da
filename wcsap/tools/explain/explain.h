#pragma once

#include "wcsap/engine/service.h"
#include "wcsap/tools/explain/trace.h"

namespace wcsap::tools {

/// Judges a request against the live network and state, for trace_of(). It writes no log and leaves greylisting as
/// it is; a callback is cached and charged to its budgets as usual. LDN defaults to LocalName. A warning says if
/// the gateway's own steps would decide otherwise. Throws UsageError.
CallRecord explain(const Service& service, Request request);

/// `live`, which must outlive it, except that changes to greylisting are dropped.
std::unique_ptr<Store> sparing_greylisting(Store& live);

} // namespace wcsap::tools
