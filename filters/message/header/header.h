#pragma once

#include "wcsap/config/settings.h"
#include "wcsap/config/text_file.h"
#include "wcsap/core/message_filter.h"

namespace wcsap {

/// Looks for missing headers, and for a From that is not in the sender's domain.
std::unique_ptr<MessageFilter> make_header_filter(const Settings& settings, LoadContext& context);

} // namespace wcsap
