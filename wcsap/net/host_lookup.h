#pragma once

#include "wcsap/config/sections/general.h"

namespace wcsap {

/// The addresses of a server that the operator named: the text itself, else by /etc/hosts, else by DNS with
/// the search domains of resolv.conf. It stands in for getaddrinfo(), which a static program cannot call.
std::vector<IpAddress> look_up_host(const std::string& host, const DnsSettings& dns, Millis patience);

} // namespace wcsap
