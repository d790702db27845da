#pragma once

#include "wcsap/config/sections/general.h"

#include <atomic>
#include <memory>

namespace wcsap {

class RedisConnection;

/// Finds the Redis server that takes writes: the one that Store names, or the one that its Sentinels do.
/// Threads share it.
class RedisPrimary {
public:
    RedisPrimary(RedisAddress address, DnsSettings dns) : address_(std::move(address)), dns_(std::move(dns)) {}

    [[nodiscard]] const RedisAddress& address() const { return address_; }
    /// With the database selected. Throws RedisError.
    std::unique_ptr<RedisConnection> connect();

private:
    std::unique_ptr<RedisConnection> connect_by_sentinel();
    [[nodiscard]] RedisServer ask(const RedisServer& sentinel) const;

    RedisAddress address_;
    DnsSettings dns_;
    std::atomic<std::size_t> last_good_sentinel_ = 0;
};

} // namespace wcsap
