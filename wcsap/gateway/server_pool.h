#pragma once

#include "wcsap/engine/service.h"
#include "wcsap/net/delivery/server_link.h"

#include <condition_variable>
#include <mutex>

namespace wcsap::gateway {

/// A link to GatewayForward, and the settings that it runs on.
struct PooledLink {
    explicit PooledLink(std::shared_ptr<const Service> given)
        : service(std::move(given)),
          link(service->settings(), service->settings().gateway.forward, ServerLink::Purpose::incoming_mail) {}

    std::shared_ptr<const Service> service;
    ServerLink link;
    Deadline kept_until{};
};

/// Unused connections to the server behind, and what that server was last seen to offer.
class ServerPool {
public:
    /// A kept connection, else one that is not open yet.
    std::unique_ptr<PooledLink> take(const std::shared_ptr<const Service>& service);
    void keep(std::unique_ptr<PooledLink> pooled);
    void close_expired();

    void learn(const PooledLink& pooled);
    /// Connects only to learn, if that is due. Gives the fault, or nothing.
    std::string probe_if_due(const std::shared_ptr<const Service>& service);
    /// Waits a moment for the first probe. While nothing is known it gives every extension: a sender bounces mail
    /// that needs one which is not offered, but retries after the 451 for one that turns out to be missing.
    ServerOffers offers(const Settings& settings);

private:
    std::mutex mutex_;
    std::condition_variable probed_;
    std::vector<std::unique_ptr<PooledLink>> kept_;
    /// The server that was last tried, and what it said.
    std::optional<HostPort> server_;
    std::optional<ServerOffers> offers_;
    Deadline next_probe_{};
};

} // namespace wcsap::gateway
