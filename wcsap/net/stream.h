#pragma once

#include "wcsap/core/smtp.h"
#include "wcsap/net/socket.h"

struct ssl_st;
struct ssl_ctx_st;

namespace wcsap {

/// A buffered connection on a non-blocking socket, plain or under TLS. No call outlasts its deadline,
/// however fast or slowly the peer sends.
class Stream {
public:
    explicit Stream(FileDescriptor socket) : socket_(std::move(socket)) {}

    /// Reads up to a line feed, which is dropped with any carriage return before it.
    LinkStatus read_line(std::string& line, std::size_t limit, Deadline deadline);
    /// Adds at least one byte to buffered().
    LinkStatus fill(Deadline deadline);
    [[nodiscard]] std::string_view buffered() const { return std::string_view(buffer_).substr(consumed_); }
    void consume(std::size_t count) { consumed_ += count; }
    LinkStatus write(std::string_view bytes, Deadline deadline);

    /// Both drop what was buffered before the handshake (RFC 3207 4.2). The server's certificate is not
    /// checked: this is opportunistic encryption (RFC 7435).
    LinkStatus start_client_tls(const std::string& server_name, Deadline deadline);
    LinkStatus start_server_tls(ssl_ctx_st& context, Deadline deadline);

    /// Null without TLS.
    [[nodiscard]] ssl_st* tls() const { return tls_.get(); }
    [[nodiscard]] int fd() const { return socket_.get(); }

private:
    struct FreeTls {
        void operator()(ssl_st* session) const;
    };

    LinkStatus begin_tls(ssl_ctx_st* context);
    LinkStatus shake_hands(Deadline deadline);
    /// After a call that moved nothing: waits until it is worth another try.
    LinkStatus await(long result, short plain_events, Deadline deadline);

    FileDescriptor socket_;
    std::unique_ptr<ssl_st, FreeTls> tls_;
    std::string buffer_;
    std::size_t consumed_ = 0;
};

} // namespace wcsap
