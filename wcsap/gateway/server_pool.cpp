#include "wcsap/gateway/server_pool.h"

#include "wcsap/config/routes.h"

#include <algorithm>
#include <future>

namespace wcsap::gateway {
namespace {

constexpr std::size_t most_kept = 50;
constexpr Millis offers_lifetime = 10min;
constexpr Millis probe_pause = 30s;

} // namespace

std::unique_ptr<PooledLink> ServerPool::take(const std::shared_ptr<const Service>& service, const HostPort& server) {
    const std::lock_guard lock(mutex_);
    const auto newest = std::find_if(kept_.rbegin(), kept_.rend(), [&](const auto& pooled) {
        return pooled->service == service && pooled->server == server;
    });
    if (newest == kept_.rend()) return std::make_unique<PooledLink>(service, server);
    auto pooled = std::move(*newest);
    kept_.erase(std::next(newest).base());
    return pooled;
}

void ServerPool::keep(std::unique_ptr<PooledLink> pooled) {
    const auto lifetime = pooled->service->settings().gateway.forward_keep;
    if (lifetime == 0ms || !pooled->link.serves_anyone()) return;
    pooled->kept_until = deadline_in(lifetime);
    const std::lock_guard lock(mutex_);
    if (kept_.size() < most_kept) kept_.push_back(std::move(pooled));
}

void ServerPool::close_expired() {
    std::vector<std::unique_ptr<PooledLink>> expired; // Closed after the lock is given up.
    const std::lock_guard lock(mutex_);
    for (auto& pooled : kept_)
        if (pooled->kept_until <= SteadyClock::now()) expired.push_back(std::move(pooled));
    std::erase(kept_, nullptr);
}

void ServerPool::learn(const HostPort& server, const ServerOffers& offers) {
    dead_.remove(server);
    const std::lock_guard lock(mutex_);
    known_[server] = {offers, deadline_in(offers_lifetime)};
    probed_.notify_all();
}

void ServerPool::note_dead(const HostPort& server) {
    dead_.add(server);
    const std::lock_guard lock(mutex_);
    auto& next = known_[server].next_probe;
    // Messages that keep failing must not put the probe off.
    if (next <= SteadyClock::now() || next > deadline_in(probe_pause)) next = deadline_in(probe_pause);
    probed_.notify_all();
}

std::string ServerPool::probe(const Settings& settings, const HostPort& server) {
    ServerLink link(settings, server, ServerLink::Purpose::own_mail);
    // A silent server must not hold up the daemon's stop for minutes.
    if (!link.open_promptly()) {
        note_dead(server);
        return link.explain({});
    }
    learn(server, link.offers());
    return "";
}

Strings ServerPool::probe_those_due(const std::shared_ptr<const Service>& service) {
    auto due = all_servers(service->settings().gateway);
    {
        const std::lock_guard lock(mutex_);
        std::erase_if(known_,
                      [&](const auto& entry) { return std::find(due.begin(), due.end(), entry.first) == due.end(); });
        std::erase_if(due, [&](const auto& server) {
            return known_.contains(server) && SteadyClock::now() < known_[server].next_probe;
        });
    }
    // All at once, so that a silent one does not keep us from learning of the others.
    std::vector<std::future<std::string>> probes;
    probes.reserve(due.size());
    for (const auto& server : due)
        probes.push_back(
            std::async(std::launch::async, &ServerPool::probe, this, std::cref(service->settings()), server));
    Strings faults;
    for (auto& result : probes)
        if (auto fault = result.get(); !fault.empty()) faults.push_back(std::move(fault));
    return faults;
}

ServerOffers ServerPool::offers(const Settings& settings) {
    const auto servers = all_servers(settings.gateway);
    std::unique_lock lock(mutex_);
    probed_.wait_for(lock, 3s, [&] {
        return std::all_of(servers.begin(), servers.end(), [&](const auto& server) { return known_.contains(server); });
    });
    ServerOffers common{.size = true, .eight_bit = true, .utf8 = true, .dsn = true};
    bool is_size_open = false;
    for (const auto& server : servers) {
        const auto found = known_.find(server);
        const auto offers = found == known_.end() ? std::nullopt : found->second.offers;
        is_size_open = is_size_open || !offers || offers->max_size == 0;
        if (!offers) continue;
        common.eight_bit = common.eight_bit && offers->eight_bit;
        common.utf8 = common.utf8 && offers->utf8;
        common.dsn = common.dsn && offers->dsn;
        common.max_size = std::max(common.max_size, offers->max_size);
    }
    if (is_size_open) common.max_size = 0;
    return common;
}

} // namespace wcsap::gateway
