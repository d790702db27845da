#pragma once

#include "wcsap/net/delivery/server_link.h"

#include <map>
#include <mutex>

namespace wcsap {

/// The servers that have lately not answered, so that not every message waits for them. Threads share one.
class DeadServers {
public:
    void add(const HostPort& server);
    void remove(const HostPort& server);
    /// In their order, but the dead ones last: they are still tried when no other answers.
    ServerList living_first(ServerList servers);

private:
    std::mutex mutex_;
    std::map<HostPort, Deadline> dead_until_;
};

/// For released mail and our own letters: a link to the first of the servers that answers, else to the last.
std::unique_ptr<ServerLink> link_for_own_mail(const Settings& settings, const ServerList& servers);

} // namespace wcsap
