#pragma once

#include "wcsap/core/ip_address.h"

namespace wcsap {

struct GatewaySettings {
    std::optional<Endpoint> listen;
};

} // namespace wcsap
