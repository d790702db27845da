#pragma once

#include "wcsap/core/store.h"
#include "wcsap/net/system.h"

#include <map>
#include <mutex>
#include <unordered_map>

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

    /// Strangers choose the keys, and must not know which of them share a bucket.
    struct Hash {
        std::uint64_t seed;
        std::size_t operator()(const std::string& key) const { return stable_hash(key, seed); }
    };

    Stored find(const std::string& key);
    void set(const std::string& key, const std::string& value, Millis lifetime);
    void erase(const std::string& key);

    std::size_t max_bytes_;
    std::function<WallTime()> now_;
    std::mutex mutex_;
    std::unordered_map<std::string, Entry, Hash> entries_{0, Hash{random_number()}};
    Expiries expiries_;
    std::size_t bytes_ = 0;
};

} // namespace wcsap
