#pragma once

#include "wcsap/config/settings.h"
#include "wcsap/core/smtp.h"

namespace wcsap {

/// The last reply. The message was taken if it is positive().
struct SendResult : SmtpReply {
    /// For the operator: the server, and its reply or the fault.
    std::string explanation;
    /// The message was completed and no reply came, so the server may have it.
    bool in_doubt = false;
};

/// Sends a message of our own making to `server`, else by the recipient's route. The addresses are without `<>`, and
/// the message may have LF line ends. `before_end` runs just before the final dot, and may throw to prevent it.
SendResult send_message(const Settings& settings, const std::string& sender, const std::string& recipient,
                        std::string_view message, const std::optional<HostPort>& server = std::nullopt,
                        const std::function<void()>& before_end = {});

} // namespace wcsap
