#pragma once

#include "wcsap/config/settings.h"
#include "wcsap/config/text_file.h"
#include "wcsap/core/message_filter.h"

namespace wcsap {

/// Applies ContentRules.
std::unique_ptr<MessageFilter> make_content_filter(const Settings& settings, LoadContext& context);

} // namespace wcsap
