#pragma once

#include "wcsap/config/settings.h"
#include "wcsap/message/message_bytes.h"
#include "wcsap/scanners/scanner_down.h"

namespace wcsap {

/// The name of what clamd finds in the message, if anything. Throws ScannerDown.
std::optional<std::string> scan_with_clamd(const Settings& settings, const MessageBytes& message);

} // namespace wcsap
