#pragma once

#include "wcsap/core/tls_files.h"

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace wcsap {

/// A Redis server or a Sentinel.
struct RedisServer {
    std::string host;
    std::uint16_t port = 0;
    [[nodiscard]] std::string text() const;
};

struct RedisLogin {
    std::string user{};
    /// Empty: no login.
    std::string password{};
};

struct RedisAddress {
    /// The one server, or the Sentinels.
    std::vector<RedisServer> servers;
    /// The name under which the Sentinels know the primary. Empty without Sentinel.
    std::string service{};
    int database = 0;
    RedisLogin login{};
    RedisLogin sentinel_login{};
    std::optional<TlsFiles> tls{};

    /// `redis[s]://[[user]:password@]host[:port][/db][?options]`, or `redis[s]+sentinel://` with several hosts and
    /// `/service` before the database. Paths start at `folder`. Throws BadValue, whose text never holds a password.
    static RedisAddress parse(std::string_view url, const std::string& folder);
    /// Without logins and options.
    [[nodiscard]] std::string shown() const;
};

} // namespace wcsap
