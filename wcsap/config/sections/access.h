#pragma once

#include "wcsap/core/text.h"

namespace wcsap {

struct AccessSettings {
    Strings access_lists;
    /// Empty if unset.
    std::string recipient_list;
};

} // namespace wcsap
