#include "wcsap/store/redis_connection.h"

#include "wcsap/net/host_lookup.h"
#include "wcsap/net/socket.h"

#include <fcntl.h>

namespace wcsap {
namespace {

/// An SMTP client is waiting, and mail flows without Redis.
constexpr Millis patience = 1s;

FileDescriptor connect_to(const RedisAddress& address, const DnsSettings& dns) {
    std::string why = "its name has no address";
    for (const auto& candidate : look_up_host(address.host, dns, patience)) {
        auto [status, socket] = connect_tcp({candidate, address.port}, deadline_in(patience));
        if (status == LinkStatus::ok) return std::move(socket);
        why = "cannot connect: " + std::string(name_of(status));
    }
    throw RedisError(why, false);
}

} // namespace

RedisConnection::RedisConnection(const RedisAddress& address, const DnsSettings& dns) {
    const auto socket = connect_to(address, dns);
    fcntl(socket.get(), F_SETFL, 0);
    context_.reset(redisConnectFd(fcntl(socket.get(), F_DUPFD_CLOEXEC, 0)));
    if (!context_ || redisSetTimeout(context_.get(), {std::chrono::ceil<Seconds>(patience).count(), 0}) != REDIS_OK)
        throw RedisError("out of memory or of file descriptors", false);
    if (!address.password.empty())
        call(address.user.empty() ? Strings{"AUTH", address.password}
                                  : Strings{"AUTH", address.user, address.password});
    if (address.database != 0) call({"SELECT", std::to_string(address.database)});
}

void RedisConnection::send(const Strings& command) {
    std::vector<const char*> words;
    std::vector<std::size_t> sizes;
    for (const auto& word : command) {
        words.push_back(word.data());
        sizes.push_back(word.size());
    }
    if (redisAppendCommandArgv(context_.get(), static_cast<int>(words.size()), words.data(), sizes.data()) != REDIS_OK)
        throw RedisError(static_cast<const char*>(context_->errstr), false);
}

RedisReply RedisConnection::receive() {
    void* raw = nullptr;
    if (redisGetReply(context_.get(), &raw) != REDIS_OK || raw == nullptr) {
        const bool timed_out = context_->err == REDIS_ERR_IO && errno == EAGAIN;
        throw RedisError(timed_out ? "it does not answer" : static_cast<const char*>(context_->errstr), !timed_out);
    }
    RedisReply reply(static_cast<redisReply*>(raw));
    // An unknown command's error quotes its arguments, which may be a password.
    if (reply->type == REDIS_REPLY_ERROR) {
        const std::string_view text(reply->str, reply->len);
        if (contains(text, "READONLY")) throw RedisError("it is a read-only replica (READONLY)", false);
        throw RedisError(printable(text.substr(0, text.find(", with args")), 120), false);
    }
    return reply;
}

RedisReply RedisConnection::call(const Strings& command) {
    send(command);
    return receive();
}

std::optional<std::string> text_of(const redisReply& reply) {
    return reply.type == REDIS_REPLY_STRING ? std::optional(std::string(reply.str, reply.len)) : std::nullopt;
}

} // namespace wcsap
