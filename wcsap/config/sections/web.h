#pragma once

#include "wcsap/core/ip_address.h"
#include "wcsap/core/time.h"

#include <vector>

namespace wcsap {

struct WebSettings {
    std::optional<Endpoint> listen;
    /// Scheme and host, without a closing slash; empty if unset.
    std::string url;
    std::string certificate_file;
    std::string key_file;
    std::vector<IpRange> proxies;
    int max_connections = 0;
    Millis session_idle_time{};
    Millis session_max_age{};
    int login_attempts = 0;
    bool sign_up = false;
    bool digest = false;
    std::optional<Endpoint> mail_server;
    /// As it goes on the wire; empty if unset.
    std::string mail_from;
    int preview_calls = 0;
};

} // namespace wcsap
