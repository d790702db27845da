#pragma once

#include "wcsap/config/sections/general.h"
#include "wcsap/core/handle.h"

#include <hiredis/hiredis.h>
#include <stdexcept>

namespace wcsap {

struct RedisError : std::runtime_error {
    RedisError(const std::string& why, bool connection_lost) : std::runtime_error(why), lost(connection_lost) {}
    /// The server has closed the connection, as it does when it restarts.
    bool lost;
};

using RedisReply = Handle<redisReply, freeReplyObject>;

/// One logged-in connection. Everything here throws RedisError, after which it is of no more use.
class RedisConnection {
public:
    RedisConnection(const RedisAddress& address, const DnsSettings& dns);

    /// Queues a command; replies come in order.
    void send(const Strings& command);
    RedisReply receive();
    RedisReply call(const Strings& command);

private:
    Handle<redisContext, redisFree> context_;
};

/// Nothing for a nil reply.
std::optional<std::string> text_of(const redisReply& reply);

} // namespace wcsap
