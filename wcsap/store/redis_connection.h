#pragma once

#include "wcsap/config/sections/general.h"
#include "wcsap/core/handle.h"
#include "wcsap/net/stream.h"

#include <hiredis/hiredis.h>
#include <stdexcept>

namespace wcsap {

struct RedisError : std::runtime_error {
    RedisError(const std::string& why, bool connection_lost) : std::runtime_error(why), lost(connection_lost) {}
    /// A new connection may work, as after a restart or a failover.
    bool lost;
};

using RedisReply = Handle<redisReply, freeReplyObject>;

/// One logged-in connection. Everything here throws RedisError, after which it is of no more use.
class RedisConnection {
public:
    /// `patience` is for the connection, and for each reply.
    RedisConnection(const RedisServer& server, const RedisLogin& login, const std::optional<TlsFiles>& tls,
                    const DnsSettings& dns, Millis patience);

    /// Queues a command; replies come in order.
    void send(const Strings& command);
    RedisReply receive();
    RedisReply call(const Strings& command);

private:
    void check(LinkStatus status) const;

    Stream stream_;
    Handle<redisReader, redisReaderFree> reader_;
    std::string unsent_;
    Millis patience_;
    bool secure_;
};

/// Nothing for a nil reply.
std::optional<std::string> text_of(const redisReply& reply);

} // namespace wcsap
