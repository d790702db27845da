#pragma once

#include "wcsap/core/time.h"

namespace wcsap {

struct ChainSettings {
    Millis total_wait{};
    bool monitor = false;
    bool soft_reject = false;
    bool explain_refusals = true;
    bool skip_listed_by_caller = true;
    bool test_private_clients = false;
    /// Thresholds; 0 turns one off.
    int score_tag = 0;
    int score_defer = 0;
    int score_quarantine = 0;
    int score_reject = 0;
};

} // namespace wcsap
