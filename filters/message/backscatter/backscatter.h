#pragma once

#include "wcsap/config/settings.h"
#include "wcsap/config/text_file.h"
#include "wcsap/core/message_filter.h"

namespace wcsap {

/// Recognises bounces of mail that was not sent from here.
std::unique_ptr<MessageFilter> make_backscatter_filter(const Settings& settings, LoadContext& context);

} // namespace wcsap
