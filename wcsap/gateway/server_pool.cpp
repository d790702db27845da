#include "wcsap/gateway/server_pool.h"

#include <algorithm>

namespace wcsap::gateway {
namespace {

constexpr std::size_t most_kept = 50;
constexpr Millis offers_lifetime = 10min;
constexpr Millis probe_pause = 30s;

} // namespace

std::unique_ptr<PooledLink> ServerPool::take(const std::shared_ptr<const Service>& service) {
    const std::lock_guard lock(mutex_);
    if (kept_.empty() || kept_.back()->service != service) return std::make_unique<PooledLink>(service);
    auto pooled = std::move(kept_.back());
    kept_.pop_back();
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

void ServerPool::learn(const PooledLink& pooled) {
    const std::lock_guard lock(mutex_);
    if (server_ != pooled.service->settings().gateway.forward) return;
    offers_ = pooled.link.offers();
    next_probe_ = deadline_in(offers_lifetime);
}

std::string ServerPool::probe_if_due(const std::shared_ptr<const Service>& service) {
    const auto& server = service->settings().gateway.forward;
    if (const std::lock_guard lock(mutex_); server == server_ && SteadyClock::now() < next_probe_) return "";
    auto settings = service->settings();
    // A silent server must not hold up the daemon's stop for minutes.
    settings.gateway.forward_wait = std::min<Millis>(settings.gateway.forward_wait, 10s);
    ServerLink link(settings, server, ServerLink::Purpose::own_mail);
    const bool opened = link.open();

    const std::lock_guard lock(mutex_);
    if (std::exchange(server_, server) != server) offers_.reset();
    if (opened) offers_ = link.offers();
    next_probe_ = deadline_in(opened ? offers_lifetime : probe_pause);
    probed_.notify_all();
    return opened ? "" : link.explain({});
}

ServerOffers ServerPool::offers(const Settings& settings) {
    std::unique_lock lock(mutex_);
    if (probed_.wait_for(lock, 3s, [&] { return server_ == settings.gateway.forward; }) && offers_) return *offers_;
    return {.size = true, .eight_bit = true, .utf8 = true, .dsn = true};
}

} // namespace wcsap::gateway
