#pragma once

#include "wcsap/config/file.h"
#include "wcsap/engine/mail/daemon_desk.h"

namespace wcsap::milter {

/// Answers the mail server until it leaves, errs or stays silent for too long. Once `stop_signal` is readable, only
/// a message that is under way gets a little more time.
void serve_connection(DaemonDesk& desk, FileDescriptor socket, int stop_signal);

} // namespace wcsap::milter
