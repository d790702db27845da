#pragma once

#include "wcsap/config/sections/gateway.h"
#include "wcsap/gateway/client_channel.h"
#include "wcsap/gateway/users.h"

namespace wcsap::gateway {

/// The mechanisms that are switched on and safe on such a connection.
Strings sasl_mechanisms(const GatewaySettings& settings, bool secure);

/// Who the client says that it is, and how to find out.
struct Credentials {
    std::string name;
    std::function<bool(const Users&)> are_right;
};

/// The dialogue of one AUTH command (RFC 4954). Throws Refusal.
Credentials ask_for_credentials(ClientChannel& channel, std::string_view argument, const GatewaySettings& settings,
                                const std::string& own_name);

} // namespace wcsap::gateway
