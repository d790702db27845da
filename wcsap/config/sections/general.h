#pragma once

#include "wcsap/config/sections/store.h"
#include "wcsap/core/ip_address.h"
#include "wcsap/core/text.h"
#include "wcsap/core/time.h"

namespace wcsap {

struct GeneralSettings {
    Strings checking_order;
    std::string state_folder;
    std::size_t state_max_size = 0;
    /// Nothing for the embedded store.
    std::optional<RedisAddress> redis;
    std::string data_folder;
    std::string log_folder;
    int log_keep_days = 0;
    bool log_listed_by_caller = true;
};

struct NameServer {
    static constexpr std::uint16_t usual_port = 53;

    Endpoint endpoint;
    /// The name or number of the interface behind which a link-local address lies.
    std::string zone{};

    /// `address[:port]`. An IPv6 address may end in `%interface` (RFC 4007 11).
    static std::optional<NameServer> parse(std::string_view text);
    [[nodiscard]] std::string text() const;
};

struct DnsSettings {
    /// Empty: those of /etc/resolv.conf.
    std::vector<NameServer> servers;
    Millis timeout{};
    bool tcp_only = false;
};

/// The tests that CheckingOrder and Skip can name.
std::vector<std::string_view> test_names();
/// The name in upper case, without the original's SAP prefix. Throws BadValue.
std::string parse_test_name(std::string_view text);

} // namespace wcsap
