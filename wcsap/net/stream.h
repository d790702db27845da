#pragma once

#include "wcsap/core/smtp.h"
#include "wcsap/core/tls_files.h"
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
    /// As a client that talks only to a server with a trusted certificate for `host`. Gives the cause of a failure,
    /// or nothing.
    std::string start_checked_tls(const std::string& host, const TlsFiles& files, Deadline deadline);

    /// Null without TLS.
    [[nodiscard]] ssl_st* tls() const { return layer_->session(); }
    [[nodiscard]] int fd() const { return socket_.get(); }

    /// One try to move bytes. If it moves none, it names the poll() events to wait for, or none if the link is dead.
    struct Progress {
        std::size_t moved = 0;
        short wait_for = 0;
    };

    /// What lies between the buffer and the socket; by itself, nothing.
    class Layer {
    public:
        virtual ~Layer() = default;
        virtual Progress receive(int socket, std::span<char> room);
        virtual Progress send(int socket, std::string_view bytes);
        [[nodiscard]] virtual ssl_st* session() const { return nullptr; }
    };

private:
    void change_layer(std::unique_ptr<Layer> layer);
    LinkStatus connect_with(ssl_ctx_st* context, const std::string& server_name, Deadline deadline);
    /// In the static wcsap. Gives the cause of a failure, or nothing.
    std::string start_tls_helper(Strings arguments, Deadline deadline);
    LinkStatus shake_hands(ssl_st* session, Deadline deadline);
    [[nodiscard]] LinkStatus await(Progress progress, Deadline deadline) const;

    FileDescriptor socket_;
    std::unique_ptr<Layer> layer_ = std::make_unique<Layer>();
    std::string buffer_;
    std::size_t consumed_ = 0;
};

} // namespace wcsap
