#include "wcsap/net/delivery/failover.h"

#include <algorithm>

namespace wcsap {
namespace {
/// Longer than the pause between the gateway's probes, so that there no message has to make the next try.
constexpr Millis dead_time = 2min;
} // namespace

void DeadServers::add(const HostPort& server) {
    const std::lock_guard lock(mutex_);
    dead_until_[server] = deadline_in(dead_time);
}

void DeadServers::remove(const HostPort& server) {
    const std::lock_guard lock(mutex_);
    dead_until_.erase(server);
}

ServerList DeadServers::living_first(ServerList servers) {
    const std::lock_guard lock(mutex_);
    std::erase_if(dead_until_, [now = SteadyClock::now()](const auto& entry) { return entry.second <= now; });
    std::stable_partition(servers.begin(), servers.end(), [&](const auto& one) { return !dead_until_.contains(one); });
    return servers;
}

std::unique_ptr<ServerLink> link_for_own_mail(const Settings& settings, const ServerList& servers) {
    // For the process, since a round of digests or a bulk release sends one message after the other.
    static DeadServers dead;
    const auto link_to = [&](const std::optional<HostPort>& server) {
        return std::make_unique<ServerLink>(settings, server, ServerLink::Purpose::own_mail);
    };
    if (servers.empty()) return link_to(std::nullopt);
    const auto ordered = dead.living_first(servers);
    for (auto server = ordered.begin(); server + 1 != ordered.end(); ++server) {
        if (auto link = link_to(*server); link->open_promptly()) return link;
        dead.add(*server);
    }
    return link_to(ordered.back());
}

} // namespace wcsap
