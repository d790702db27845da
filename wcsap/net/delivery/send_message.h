#pragma once

#include "wcsap/config/settings.h"
#include "wcsap/core/smtp.h"

namespace wcsap {

/// Sends a message of our own making to `server`, else to GatewayForward. The addresses are without `<>`, and
/// the message may have LF line ends. It was taken if the reply is positive(); otherwise summary() says why not.
SmtpReply send_message(const Settings& settings, const std::string& sender, const std::string& recipient,
                       std::string_view message, const std::optional<HostPort>& server = std::nullopt);

} // namespace wcsap
