#pragma once

#include "wcsap/core/tag.h"
#include "wcsap/engine/runtime.h"

namespace wcsap {

/// What the mail server is told of a recipient whose call is `record`: its verdict, or the 452 if it cannot share
/// the message's one copy. That is logged too.
Verdict verdict_for_shared_copy(Runtime& runtime, const CallRecord& record, SharedTag& tag);

} // namespace wcsap
