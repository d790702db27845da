#pragma once

#include "wcsap/config/sections/gateway.h"

namespace wcsap {

struct DmarcSettings {
    bool enabled = false;
    std::optional<std::string> authserv_id;
    Treatment on_reject{};
    Treatment on_quarantine{};
    Strings trusted_sealers;
};

} // namespace wcsap
