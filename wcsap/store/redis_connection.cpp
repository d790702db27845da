#include "wcsap/store/redis_connection.h"

#include "wcsap/net/host_lookup.h"
#include "wcsap/net/socket.h"

#include <utility>

namespace wcsap {
namespace {

FileDescriptor connect_to(const RedisServer& server, const DnsSettings& dns, Millis patience) {
    std::string why = "its name has no address";
    for (const auto& candidate : look_up_host(server.host, dns, patience)) {
        auto [status, socket] = connect_tcp({candidate, server.port}, deadline_in(patience));
        if (status == LinkStatus::ok) return std::move(socket);
        why = "cannot connect: " + std::string(name_of(status));
    }
    throw RedisError(why, false);
}

} // namespace

RedisConnection::RedisConnection(const RedisServer& server, const RedisLogin& login, const std::optional<TlsFiles>& tls,
                                 const DnsSettings& dns, Millis patience)
    : stream_(connect_to(server, dns, patience)), reader_(redisReaderCreate()), patience_(patience),
      secure_(tls.has_value()) {
    if (!reader_) throw RedisError("out of memory", false);
    // The wait includes reading the authorities, and for the static wcsap starting a process.
    if (const auto fault = tls ? stream_.start_checked_tls(server.host, *tls, deadline_in(2 * patience)) : "";
        !fault.empty())
        throw RedisError(fault, false);
    if (!login.password.empty())
        call(login.user.empty() ? Strings{"AUTH", login.password} : Strings{"AUTH", login.user, login.password});
}

void RedisConnection::send(const Strings& command) {
    std::vector<const char*> words;
    std::vector<std::size_t> sizes;
    for (const auto& word : command) {
        words.push_back(word.data());
        sizes.push_back(word.size());
    }
    char* bytes = nullptr;
    const auto size = redisFormatCommandArgv(&bytes, static_cast<int>(words.size()), words.data(), sizes.data());
    if (size < 0) throw RedisError("out of memory", false);
    const Handle<char, redisFreeCommand> owner(bytes);
    unsent_.append(bytes, static_cast<std::size_t>(size));
}

void RedisConnection::check(LinkStatus status) const {
    if (status == LinkStatus::timeout) throw RedisError("it does not answer", false);
    if (status != LinkStatus::ok)
        throw RedisError(secure_ ? "it closed the connection; if it demands a client certificate, give cert= and key="
                                 : "it closed the connection; if it speaks TLS, write rediss:// or rediss+sentinel://",
                         true);
}

RedisReply RedisConnection::receive() {
    const auto deadline = deadline_in(patience_);
    check(stream_.write(std::exchange(unsent_, {}), deadline));
    void* raw = nullptr;
    while (redisReaderGetReply(reader_.get(), &raw) == REDIS_OK && raw == nullptr) {
        check(stream_.fill(deadline));
        const auto bytes = stream_.buffered();
        redisReaderFeed(reader_.get(), bytes.data(), bytes.size());
        stream_.consume(bytes.size());
    }
    if (raw == nullptr) throw RedisError("its reply is not in Redis's protocol", false);
    RedisReply reply(static_cast<redisReply*>(raw));
    // An unknown command's error quotes its arguments, which may be a password.
    if (reply->type == REDIS_REPLY_ERROR) {
        const std::string_view text(reply->str, reply->len);
        if (contains(text, "READONLY")) throw RedisError("it is a read-only replica (READONLY)", true);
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
