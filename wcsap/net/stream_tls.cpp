// Stream's use of OpenSSL. The static wcsap leaves this file out: see wcsap/cli/static/tls_by_helper.cpp.
#include "wcsap/core/handle.h"
#include "wcsap/net/stream.h"

#include <openssl/err.h>
#include <openssl/ssl.h>
#include <poll.h>

namespace wcsap {
namespace {

Stream::Progress progress_of(SSL* session, int result) {
    if (result > 0) return {static_cast<std::size_t>(result)};
    const int error = SSL_get_error(session, result);
    ERR_clear_error();
    return {0, static_cast<short>(error == SSL_ERROR_WANT_READ ? POLLIN : error == SSL_ERROR_WANT_WRITE ? POLLOUT : 0)};
}

class TlsLayer final : public Stream::Layer {
public:
    explicit TlsLayer(SSL* session) : session_(session) {}
    ~TlsLayer() override {
        if (SSL_is_init_finished(session()) == 1) SSL_shutdown(session());
        ERR_clear_error();
    }

    Stream::Progress receive(int /*socket*/, std::span<char> room) override {
        ERR_clear_error();
        return progress_of(session(), SSL_read(session(), room.data(), static_cast<int>(room.size())));
    }
    Stream::Progress send(int /*socket*/, std::string_view bytes) override {
        ERR_clear_error();
        return progress_of(session(),
                           SSL_write(session(), bytes.data(),
                                     static_cast<int>(std::min<std::size_t>(bytes.size(), SSL3_RT_MAX_PLAIN_LENGTH))));
    }
    [[nodiscard]] SSL* session() const override { return session_.get(); }

private:
    Handle<SSL, SSL_free> session_;
};

} // namespace

LinkStatus Stream::start_client_tls(const std::string& server_name, Deadline deadline) {
    static const Handle<SSL_CTX, SSL_CTX_free> context(SSL_CTX_new(TLS_client_method()));
    auto* session = context ? SSL_new(context.get()) : nullptr;
    if (session == nullptr) return LinkStatus::tls_failed;
    if (!server_name.empty() && !IpAddress::parse_any(server_name))
        SSL_set_tlsext_host_name(session, server_name.c_str());
    SSL_set_connect_state(session);
    return shake_hands(session, deadline);
}

LinkStatus Stream::start_server_tls(ssl_ctx_st& context, Deadline deadline) {
    auto* session = SSL_new(&context);
    if (session == nullptr) return LinkStatus::tls_failed;
    SSL_set_accept_state(session);
    return shake_hands(session, deadline);
}

LinkStatus Stream::shake_hands(SSL* session, Deadline deadline) {
    change_layer(std::make_unique<TlsLayer>(session));
    if (SSL_set_fd(session, fd()) != 1) return LinkStatus::tls_failed;
    // With retries inside OpenSSL, a flood of records that carry no data could outlast the deadline.
    SSL_clear_mode(session, SSL_MODE_AUTO_RETRY);
    SSL_set_mode(session, SSL_MODE_RELEASE_BUFFERS);
    for (;;) {
        ERR_clear_error();
        const auto progress = progress_of(session, SSL_do_handshake(session));
        if (progress.moved > 0) return LinkStatus::ok;
        if (await(progress, deadline) != LinkStatus::ok) return LinkStatus::tls_failed;
    }
}

} // namespace wcsap
