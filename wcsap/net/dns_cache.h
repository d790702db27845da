#pragma once

#include "wcsap/config/sections/general.h"
#include "wcsap/core/dns.h"
#include "wcsap/core/store.h"

namespace wcsap {

/// One call's view of the cached DNS answers.
class DnsCache {
public:
    static constexpr std::string_view key_prefix = "dns:";

    DnsCache(Store& store, const DnsSettings& settings);

    std::optional<DnsAnswer> find(const DnsQuestion& question);
    void add(const DnsQuestion& question, const DnsAnswer& answer, Seconds ttl);
    /// What recent calls have noted of a resolver; empty if nothing.
    std::string note_on(const NameServer& server);
    /// A lifetime of zero erases the note.
    void add_note(const NameServer& server, std::string note, Seconds lifetime);
    /// Stores what was added, in one write.
    void flush();

private:
    struct Fresh {
        StoreEntry entry;
        std::chrono::steady_clock::time_point received;
    };

    [[nodiscard]] std::string key_of(const DnsQuestion& question) const;
    [[nodiscard]] std::string key_of(const NameServer& server) const;

    Store& store_;
    /// Tells resolvers apart: lists answer differently through different ones.
    std::string key_start_;
    std::vector<Fresh> fresh_;
    std::vector<StoreEntry> notes_;
};

} // namespace wcsap
