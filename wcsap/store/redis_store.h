#pragma once

#include "wcsap/config/sections/general.h"
#include "wcsap/core/store.h"
#include "wcsap/net/system.h"
#include "wcsap/store/redis_primary.h"
#include "wcsap/store/warnings.h"

#include <memory>

namespace wcsap {

/// State that several hosts share. While Redis is down, calls fail at once; a second later one tries again.
class RedisStore final : public Store {
public:
    RedisStore(RedisAddress address, DnsSettings dns);
    ~RedisStore() override;

    Stored get(const std::string& key) override;
    bool put(const std::vector<StoreEntry>& entries) override;
    Stored update(const std::string& key, const Updater& updater) override;
    bool scan(std::string_view prefix, const Visitor& visitor) override;
    Strings take_warnings() override { return warnings_.take(); }

private:
    /// Runs `work` on a connection from the pool. False if that failed.
    bool with_connection(const std::function<void(RedisConnection&)>& work);

    RedisPrimary primary_;
    Warnings warnings_;
    std::mutex mutex_;
    std::vector<std::unique_ptr<RedisConnection>> idle_;
    /// Empty while all is well.
    std::string fault_;
    Deadline next_try_;
};

} // namespace wcsap
