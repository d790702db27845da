#include "wcsap/store/redis_primary.h"

#include "wcsap/core/domain.h"
#include "wcsap/core/format.h"
#include "wcsap/store/redis_connection.h"

#include <algorithm>

namespace wcsap {
namespace {

/// An SMTP client is waiting, and mail flows without Redis.
constexpr Millis server_patience = 1s;
/// Another Sentinel can give the same answer.
constexpr Millis sentinel_patience = 500ms;

std::string element_of(const RedisReply& reply, std::size_t index) {
    return reply->type == REDIS_REPLY_ARRAY && index < reply->elements ? text_of(*reply->element[index]).value_or("")
                                                                       : "";
}

} // namespace

std::unique_ptr<RedisConnection> RedisPrimary::connect() {
    auto connection = address_.service.empty()
                          ? std::make_unique<RedisConnection>(address_.servers.front(), address_.login, address_.tls,
                                                              dns_, server_patience)
                          : connect_by_sentinel();
    if (address_.database != 0) connection->call({"SELECT", std::to_string(address_.database)});
    return connection;
}

std::unique_ptr<RedisConnection> RedisPrimary::connect_by_sentinel() {
    Strings faults;
    Strings tried;
    const std::size_t first = last_good_sentinel_;
    for (std::size_t turn = 0; turn < address_.servers.size(); ++turn) {
        const auto index = (first + turn) % address_.servers.size();
        auto whom = "the Sentinel " + address_.servers[index].text();
        try {
            const auto primary = ask(address_.servers[index]);
            last_good_sentinel_ = index;
            whom = "the primary " + primary.text();
            if (std::find(tried.begin(), tried.end(), whom) != tried.end()) continue;
            tried.push_back(whom);
            auto connection =
                std::make_unique<RedisConnection>(primary, address_.login, address_.tls, dns_, server_patience);
            // A Sentinel that was cut off during a failover still names the old primary.
            if (element_of(connection->call({"ROLE"}), 0) == "master") return connection;
            faults.push_back(whom + ": it is a replica now");
        } catch (const RedisError& fault) {
            faults.push_back(format("{}: {}", whom, fault.what()));
        }
    }
    throw RedisError(join(faults, "; "), false);
}

RedisServer RedisPrimary::ask(const RedisServer& sentinel) const {
    RedisConnection connection(sentinel, address_.sentinel_login, address_.tls, dns_, sentinel_patience);
    const auto reply = connection.call({"SENTINEL", "get-master-addr-by-name", address_.service});
    const auto host = canonical_name(element_of(reply, 0));
    const auto port = parse_integer(element_of(reply, 1)).value_or(0);
    if ((!IpAddress::parse(host) && !parse_domain(host)) || port < 1 || port > 65535)
        throw RedisError("it does not know the service " + excerpt(address_.service), false);
    return {host, static_cast<std::uint16_t>(port)};
}

} // namespace wcsap
