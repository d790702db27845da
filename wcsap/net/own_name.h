#pragma once

#include "wcsap/config/settings.h"
#include "wcsap/core/smtp.h"

namespace wcsap {

/// LocalName, else the machine's name.
std::string own_host_name(const Settings& settings);
/// The gateway's first line, without its line end.
std::string gateway_greeting(const std::string& own_name);
/// Whether a server behind the gateway is the gateway again, as it is through a load balancer or the domain's MX name.
bool leads_back_to_gateway(const Settings& settings, const SmtpReply& greeting);

} // namespace wcsap
