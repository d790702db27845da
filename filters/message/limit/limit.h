#pragma once

#include "wcsap/config/settings.h"
#include "wcsap/config/text_file.h"
#include "wcsap/core/message_filter.h"

namespace wcsap {

/// Refuses a message that is over the limits on its structure, or is in a loop.
std::unique_ptr<MessageFilter> make_limit_filter(const Settings& settings, LoadContext& context);

} // namespace wcsap
