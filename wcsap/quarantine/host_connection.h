#pragma once

#include "wcsap/config/sections/gateway.h"
#include "wcsap/config/sections/general.h"
#include "wcsap/net/stream.h"

namespace wcsap {

/// Tries each of the host's addresses.
Connected connect_host(const HostPort& server, const DnsSettings& dns, Millis patience);

/// Why the peer's certificate is not one for `host` from these authorities (none: the system's); empty if it is.
std::string certificate_fault(const Stream& stream, const std::string& host, const std::string& authorities_file);

} // namespace wcsap
