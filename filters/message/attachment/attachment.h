#pragma once

#include "wcsap/config/settings.h"
#include "wcsap/config/text_file.h"
#include "wcsap/core/message_filter.h"

namespace wcsap {

/// Looks for files with risky extensions, also in zip files and attached messages.
std::unique_ptr<MessageFilter> make_attachment_filter(const Settings& settings, LoadContext& context);

} // namespace wcsap
