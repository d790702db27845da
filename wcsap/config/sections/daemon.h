#pragma once

#include "wcsap/core/ip_address.h"
#include "wcsap/core/time.h"

#include <variant>

namespace wcsap {

/// A TCP endpoint, or the path of a Unix socket.
using ListenAddress = std::variant<Endpoint, std::string>;

struct DaemonSettings {
    std::string local_name;
    std::string user;
    std::optional<ListenAddress> policy_listen;
    int policy_max_connections = 0;
    Millis policy_idle_time{};
    std::optional<ListenAddress> milter_listen;
    int milter_max_connections = 0;
    std::optional<Endpoint> metrics_listen;
};

} // namespace wcsap
