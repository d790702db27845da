#pragma once

#include "wcsap/core/store.h"

#include <map>
#include <mutex>

namespace wcsap {

/// A store for one process, of bounded size: a daemon's DNS cache.
class MemoryStore final : public Store {
public:
    MemoryStore(std::size_t max_bytes, std::function<WallTime()> now) : max_bytes_(max_bytes), now_(std::move(now)) {}

    Stored get(const std::string& key) override;
    bool put(const std::vector<StoreEntry>& entries) override;
    Stored update(const std::string& key, const Updater& updater) override;
    bool scan(std::string_view prefix, const Visitor& visitor) override;
    Strings take_warnings() override { return {}; }

private:
    using Expiries = std::multimap<WallTime, const std::string*>;
    struct Entry {
        std::string value;
        Expiries::iterator expiry;
    };

    Stored find(const std::string& key);
    void set(const std::string& key, const std::string& value, Millis lifetime);
    void erase(const std::string& key);

    std::size_t max_bytes_;
    std::function<WallTime()> now_;
    std::mutex mutex_;
    std::map<std::string, Entry> entries_;
    Expiries expiries_;
    std::size_t bytes_ = 0;
};

} // namespace wcsap
