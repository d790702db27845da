#pragma once

#include "wcsap/engine/engine.h"

/// What wcsapd cannot work without. Engine itself does not ask for it, so that such a mistake does not stop `wcsap`.
/// Each throws ConfigError.
namespace wcsap {

/// Of the settings alone, for a gateway on `listen`.
void require_gateway_settings(const Settings& settings, const Endpoint& listen);
/// Of RecipientList too.
void require_working_gateway(const Engine& engine, const Endpoint& listen);
/// For a web manager on `listen`.
void require_web_settings(const WebSettings& settings, const Endpoint& listen);
/// All of it, for whichever of GatewayListen and WebListen is set.
void require_working_daemon(const Engine& engine);
/// The same, but it gives the errors and throws none.
Strings daemon_errors(const Engine& engine);
/// What digests lack. It is not among the others, because it must not keep the daemon from taking mail.
Strings digest_errors(const Settings& settings);

} // namespace wcsap
