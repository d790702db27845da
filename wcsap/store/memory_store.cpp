#include "wcsap/store/memory_store.h"

namespace wcsap {
namespace {

std::size_t cost_of(const std::string& key, const std::string& value) {
    constexpr std::size_t node_overhead = 208;
    return key.size() + value.size() + node_overhead;
}

} // namespace

Stored MemoryStore::get(const std::string& key) {
    const std::lock_guard lock(mutex_);
    return find(key);
}

bool MemoryStore::put(const std::vector<StoreEntry>& entries) {
    const std::lock_guard lock(mutex_);
    for (const auto& entry : entries) set(entry.key, entry.value, entry.lifetime);
    return true;
}

Stored MemoryStore::update(const std::string& key, const Updater& updater) {
    const std::lock_guard lock(mutex_);
    auto current = find(key);
    if (const auto change = updater(current.value)) set(key, change->value, change->lifetime);
    return current;
}

bool MemoryStore::scan(std::string_view prefix, const Visitor& visitor) {
    std::vector<StoreEntry> found;
    {
        const std::lock_guard lock(mutex_);
        const auto now = now_();
        for (const auto& [key, entry] : entries_)
            if (key.starts_with(prefix) && entry.expiry->first > now)
                found.push_back({key, entry.value, entry.expiry->first - now});
    }
    std::sort(found.begin(), found.end(), [](const auto& a, const auto& b) { return a.key < b.key; });
    for (const auto& entry : found) visitor(entry);
    return true;
}

Stored MemoryStore::find(const std::string& key) {
    const auto found = entries_.find(key);
    if (found == entries_.end() || found->second.expiry->first <= now_()) return {};
    return {true, found->second.value};
}

void MemoryStore::set(const std::string& key, const std::string& value, Millis lifetime) {
    erase(key);
    if (lifetime <= 0ms) return;
    const auto now = now_();
    while (!expiries_.empty() && (expiries_.begin()->first <= now || bytes_ + cost_of(key, value) > max_bytes_))
        erase(*expiries_.begin()->second);
    auto& [stored_key, entry] = *entries_.emplace(key, Entry{value, {}}).first;
    entry.expiry = expiries_.emplace(now + lifetime, &stored_key);
    bytes_ += cost_of(key, value);
}

void MemoryStore::erase(const std::string& key) {
    const auto found = entries_.find(key);
    if (found == entries_.end()) return;
    bytes_ -= cost_of(key, found->second.value);
    expiries_.erase(found->second.expiry);
    entries_.erase(found);
}

} // namespace wcsap
