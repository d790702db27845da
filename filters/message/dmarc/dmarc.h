#pragma once

#include "wcsap/config/settings.h"
#include "wcsap/config/text_file.h"
#include "wcsap/core/message_filter.h"

namespace wcsap {

/// DMARC: checks signatures and the From domain's policy, and writes Authentication-Results.
std::unique_ptr<MessageFilter> make_dmarc_filter(const Settings& settings, LoadContext& context);
/// SPF: ends the wait of a fail at RCPT. It comes after DMARC, so that a refused message has its header too.
std::unique_ptr<MessageFilter> make_waiting_spf_filter(const Settings& settings, LoadContext& context);
/// The same for the SPF fail that the HELO test found.
std::unique_ptr<MessageFilter> make_waiting_helo_filter(const Settings& settings, LoadContext& context);

} // namespace wcsap
