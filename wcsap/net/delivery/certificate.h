#pragma once

#include "wcsap/net/stream.h"

namespace wcsap {

/// Why the peer's certificate is not one for `host` from these authorities (none: the system's); empty if it is.
std::string certificate_fault(const Stream& stream, const std::string& host, const std::string& authorities_file);

} // namespace wcsap
