#pragma once

#include "wcsap/core/smtp_path.h"

#include <string>

namespace wcsap {

/// RFC 5321 4.4, with its line ends. `tls` is the protocol and cipher, if any. `recipient` is empty if there are
/// several.
std::string received_header(const SmtpClientInfo& client, const std::string& tls, const std::string& own_name,
                            const std::string& id, const std::string& recipient, bool utf8);

} // namespace wcsap
