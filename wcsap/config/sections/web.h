#pragma once

#include "wcsap/core/ip_address.h"

namespace wcsap {

struct WebSettings {
    std::optional<Endpoint> listen;
};

} // namespace wcsap
