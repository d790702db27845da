// Which of the site's servers takes whose mail: GatewayRoute, then GatewayForward.
#pragma once

#include "wcsap/config/settings.h"

namespace wcsap {

/// By the most specific route of the address's domain. Empty if there is none, and GatewayForward is not set.
ServerList servers_for(const GatewaySettings& settings, std::string_view address);
/// Each once, GatewayForward first.
ServerList all_servers(const GatewaySettings& settings);
/// The "file:line" of the route at that position.
std::string place_of_route(const Settings& settings, std::size_t position);

} // namespace wcsap
