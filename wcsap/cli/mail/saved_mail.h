#pragma once

#include "wcsap/engine/mail/desk.h"

namespace wcsap::cli {

enum class Logging { off, on };

/// Takes the message in the file, or with "-" on stdin, through a transaction. It holds and sends nothing. The result
/// is one call with the tests of the envelope and of the message. Throws UsageError.
CallRecord judge_saved_mail(const MailSetup& setup, const Request& request, const std::string& path, Logging logging);

} // namespace wcsap::cli
