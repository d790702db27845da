#pragma once

#include "wcsap/message/message_bytes.h"

#include <functional>
#include <string>

namespace wcsap {

/// Hands over each message of an mbox file, a Maildir, a folder of messages or a file with one. Their line ends stay
/// as they are. Throws DiskError, also for a file that is not mail.
void for_each_saved_message(const std::string& path, const std::function<void(const MessageBytes&)>& take);

} // namespace wcsap
