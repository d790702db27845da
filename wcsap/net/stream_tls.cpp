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

/// Gives the cause of a failure, or nothing.
std::string load_files(SSL_CTX* context, const TlsFiles& files) {
    if ((files.authorities.empty() ? SSL_CTX_set_default_verify_paths(context)
                                   : SSL_CTX_load_verify_file(context, files.authorities.c_str())) != 1)
        return "no authority can be read from " + files.authorities;
    if (files.certificate.empty()) return "";
    if (SSL_CTX_use_certificate_chain_file(context, files.certificate.c_str()) != 1)
        return "no certificate can be read from " + files.certificate;
    const auto& key = files.key.empty() ? files.certificate : files.key;
    // Without this, OpenSSL would ask at the terminal for an encrypted key's password.
    SSL_CTX_set_default_passwd_cb(context, [](char*, int, int, void*) { return 0; });
    return SSL_CTX_use_PrivateKey_file(context, key.c_str(), SSL_FILETYPE_PEM) == 1
               ? ""
               : "the certificate's own key cannot be read from " + key + ", which may hold another";
}

class TlsLayer final : public Stream::Layer {
public:
    explicit TlsLayer(SSL* session) : session_(session) {}
    ~TlsLayer() override {
        if (SSL_is_init_finished(session()) == 1) SSL_shutdown(session());
        ERR_clear_error();
    }

    Stream::Progress receive(int socket, std::span<char> room) override {
        ERR_clear_error();
        const auto progress = progress_of(session(), SSL_read(session(), room.data(), static_cast<int>(room.size())));
        // The server's reply may be waiting behind a session ticket, or behind another reply.
        if (SSL_is_server(session()) == 0) acknowledge_at_once(socket);
        return progress;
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
    return connect_with(context.get(), server_name, deadline);
}

LinkStatus Stream::connect_with(SSL_CTX* context, const std::string& server_name, Deadline deadline) {
    auto* session = context != nullptr ? SSL_new(context) : nullptr;
    if (session == nullptr) return LinkStatus::tls_failed;
    if (!server_name.empty() && !IpAddress::parse_any(server_name))
        SSL_set_tlsext_host_name(session, server_name.c_str());
    SSL_set_connect_state(session);
    return shake_hands(session, deadline);
}

std::string Stream::start_checked_tls(const std::string& host, const TlsFiles& files, Deadline deadline) {
    const Handle<SSL_CTX, SSL_CTX_free> context(SSL_CTX_new(TLS_client_method()));
    if (!context) return "TLS cannot be set up";
    if (auto fault = load_files(context.get(), files); !fault.empty()) return fault;
    SSL_CTX_set_verify(context.get(), SSL_VERIFY_PEER, nullptr);
    auto* expected = SSL_CTX_get0_param(context.get());
    const auto address = IpAddress::parse_any(host);
    if ((address ? X509_VERIFY_PARAM_set1_ip(expected, address->bytes().data(), address->bytes().size())
                 : X509_VERIFY_PARAM_set1_host(expected, host.c_str(), host.size())) != 1)
        return "its name cannot be checked";
    if (connect_with(context.get(), host, deadline) == LinkStatus::ok) return "";
    const auto checked = tls() != nullptr ? SSL_get_verify_result(tls()) : X509_V_OK;
    return checked == X509_V_OK
               ? "the TLS handshake failed"
               : std::string("its certificate is not trusted: ") + X509_verify_cert_error_string(checked);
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
