#pragma once

#include "wcsap/net/dns_cache.h"

namespace wcsap {

/// The resolvers of one call, and what this call and recent ones have learned of them.
class DnsServers {
public:
    struct Member {
        NameServer name;
        /// The index of the interface that `name.zone` stands for.
        std::uint32_t scope = 0;
        /// Lately, another answered while it said nothing.
        bool silent = false;
        /// Lately, it answered only a question without EDNS.
        bool ignores_edns = false;
        /// In this call.
        bool heard = false;
        bool heard_with_edns = false;
    };

    DnsServers(const DnsSettings& settings, DnsCache& memory, Strings& warnings);

    [[nodiscard]] const DnsSettings& settings() const { return settings_; }
    /// As configured, but the silent ones last.
    [[nodiscard]] std::vector<Member*> in_order();

    void note_reply(Member& server, bool with_edns);
    /// `answered` gave an answer that `waiting` was asked for well before.
    void note_overtaken(Member& waiting, const Member& answered);
    /// The server answered without EDNS what it was asked with EDNS well before.
    void note_edns_ignored(Member& server);

private:
    void remember(const Member& server);

    Strings& warnings_;
    DnsSettings settings_;
    DnsCache& memory_;
    std::vector<Member> members_;
};

} // namespace wcsap
