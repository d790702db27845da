#pragma once

#include "wcsap/engine/service.h"
#include "wcsap/net/dns_resolver.h"
#include "wcsap/net/smtp_client.h"

namespace wcsap {

/// The network and the stores, for one call or one message. The service must outlive it.
class LiveWorld {
public:
    explicit LiveWorld(const Service& service)
        : stores_(service.stores()), cache_(*stores_.dns_cache, service.settings().dns),
          resolver_(service.settings().dns, cache_) {}

    World on(Clock& clock) { return {resolver_, dialer_, *stores_.state, clock}; }
    /// Saves the DNS answers, and adds the resolver's and the stores' warnings to the record.
    void finish(CallRecord& record) {
        cache_.flush();
        for (auto& warning : resolver_.take_warnings()) record.warnings.push_back(std::move(warning));
        for (const auto& store : {stores_.state, stores_.dns_cache})
            for (auto& warning : store->take_warnings()) record.warnings.push_back(std::move(warning));
    }

private:
    const Service::Stores& stores_;
    DnsCache cache_;
    DnsResolver resolver_;
    TcpDialer dialer_;
};

} // namespace wcsap
