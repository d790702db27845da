#pragma once

#include "wcsap/config/sections/gateway.h"
#include "wcsap/store/memory_store.h"

namespace wcsap::gateway {

/// What each client has used. A client is an IPv4 address or an IPv6 /64. Its calls throw Refusal.
class ClientLimits {
public:
    /// One open connection.
    class Seat {
    public:
        Seat(ClientLimits& limits, const IpAddress& client, const GatewaySettings& settings);
        Seat(const Seat&) = delete;
        Seat& operator=(const Seat&) = delete;
        ~Seat();

    private:
        ClientLimits& limits_;
        IpAddress client_;
    };

    ClientLimits();

    /// Gives what `is_right` says, and counts a no. One runs at a time, so parallel guesses gain nothing.
    bool try_login(const IpAddress& client, const GatewaySettings& settings, const std::function<bool()>& is_right);

private:
    std::mutex seating_;
    std::map<IpAddress, int> seats_;
    std::mutex logging_in_;
    MemoryStore failures_;
};

/// Each throws a Refusal if the machine is too busy or too full.
void check_load(const GatewaySettings& settings);
void check_free_disk(const std::string& folder, std::uint64_t needed, const GatewaySettings& settings);

} // namespace wcsap::gateway
