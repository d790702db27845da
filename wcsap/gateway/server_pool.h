#pragma once

#include "wcsap/engine/service.h"
#include "wcsap/net/delivery/failover.h"

#include <condition_variable>
#include <mutex>

namespace wcsap::gateway {

/// A link to one of the servers behind, and the settings that it runs on.
struct PooledLink {
    PooledLink(std::shared_ptr<const Service> given, HostPort to)
        : service(std::move(given)), server(std::move(to)),
          link(service->settings(), server, ServerLink::Purpose::incoming_mail) {}

    std::shared_ptr<const Service> service;
    HostPort server;
    ServerLink link;
    Deadline kept_until{};
};

/// Unused connections to the servers behind, which of them answer, and what each was last seen to offer.
class ServerPool {
public:
    /// A kept connection, else one that is not open yet.
    std::unique_ptr<PooledLink> take(const std::shared_ptr<const Service>& service, const HostPort& server);
    void keep(std::unique_ptr<PooledLink> pooled);
    void close_expired();

    /// From a server that has answered.
    void learn(const HostPort& server, const ServerOffers& offers);
    /// It comes last in its routes until it answers again.
    void note_dead(const HostPort& server);
    ServerList in_order_to_try(ServerList servers) { return dead_.living_first(std::move(servers)); }
    /// Connects only to learn, to the servers for which that is due. Gives the faults.
    Strings probe_those_due(const std::shared_ptr<const Service>& service);
    /// What we can offer before we know the recipients: the extensions that all servers have, and the largest size
    /// that any takes. Waits a moment for the first probes. While nothing is known it gives every extension: a sender
    /// bounces mail that needs one which is not offered, but retries after the 451 for one that turns out to be
    /// missing.
    ServerOffers offers(const Settings& settings);

private:
    /// Of a server that has been tried.
    struct Knowledge {
        std::optional<ServerOffers> offers;
        Deadline next_probe{};
    };

    /// Gives the fault, or nothing.
    std::string probe(const Settings& settings, const HostPort& server);

    DeadServers dead_;
    std::mutex mutex_;
    std::condition_variable probed_;
    std::vector<std::unique_ptr<PooledLink>> kept_;
    std::map<HostPort, Knowledge> known_;
};

} // namespace wcsap::gateway
