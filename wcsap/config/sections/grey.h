#pragma once

#include "wcsap/core/ip_address.h"
#include "wcsap/core/text.h"
#include "wcsap/core/time.h"

#include <vector>

namespace wcsap {

struct GreySettings {
    bool enabled = false;
    Millis delay{};
    Millis retry_window{};
    Millis max_age{};
    std::vector<IpRange> exempt;
    Strings exempt_lists;
    int trust_after = 0;
    bool pool_by_spf = false;
};

} // namespace wcsap
