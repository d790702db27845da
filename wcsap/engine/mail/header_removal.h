#pragma once

#include "wcsap/core/message_call.h"
#include "wcsap/message/message_bytes.h"

namespace wcsap {

/// The message without those headers and their continuation lines. Every other byte stays. Throws DiskError.
MessageBytes without_headers(const MessageBytes& message, const std::vector<HeaderPlace>& places);

} // namespace wcsap
