#pragma once

#include "wcsap/engine/front_ends.h"
#include "wcsap/engine/mail/daemon_desk.h"
#include "wcsap/gateway/client_limits.h"
#include "wcsap/gateway/gateway_files.h"
#include "wcsap/gateway/server_pool.h"

namespace wcsap::gateway {

struct Setup : MailSetup {
    LoadedFiles files;
};

/// What the connections share.
class Gateway final : public DaemonDesk {
public:
    Gateway(Runtime& runtime, MessageTests tests, GatewayFiles files)
        : DaemonDesk(front_ends::gateway, runtime, std::move(tests)), files_(std::move(files)) {}

    Setup current_setup();
    ServerPool& pool() { return pool_; }
    ClientLimits& limits() { return limits_; }

private:
    ServerPool pool_;
    ClientLimits limits_;
    std::mutex mutex_;
    GatewayFiles files_;
};

} // namespace wcsap::gateway
