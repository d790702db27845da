#pragma once

#include "wcsap/config/sections/gateway.h"
#include "wcsap/config/sections/general.h"
#include "wcsap/net/stream.h"

namespace wcsap {

/// Tries each of the host's addresses.
Connected connect_host(const HostPort& server, const DnsSettings& dns, Millis patience);

} // namespace wcsap
