#include "wcsap/net/stream.h"

#include "wcsap/core/handle.h"

#include <openssl/err.h>
#include <openssl/ssl.h>
#include <poll.h>

namespace wcsap {
namespace {

constexpr int chunk_size = 16384;

SSL_CTX* client_context() {
    static const auto context = [] {
        // openssl.cnf can name modules, and a static program must not load any.
        OPENSSL_init_ssl(OPENSSL_INIT_NO_LOAD_CONFIG | OPENSSL_INIT_NO_ATEXIT, nullptr);
        return Handle<SSL_CTX, SSL_CTX_free>(SSL_CTX_new(TLS_client_method()));
    }();
    return context.get();
}

} // namespace

void Stream::FreeTls::operator()(ssl_st* session) const {
    if (SSL_is_init_finished(session) == 1) SSL_shutdown(session);
    SSL_free(session);
    ERR_clear_error();
}

LinkStatus Stream::read_line(std::string& line, std::size_t limit, Deadline deadline) {
    for (std::size_t searched = 0;;) {
        const auto bytes = buffered();
        const auto end = bytes.find('\n', searched);
        if (std::min(end, bytes.size()) > limit) return LinkStatus::too_long;
        if (end != std::string_view::npos) {
            line = bytes.substr(0, end > 0 && bytes[end - 1] == '\r' ? end - 1 : end);
            consume(end + 1);
            return LinkStatus::ok;
        }
        searched = bytes.size();
        if (const auto status = fill(deadline); status != LinkStatus::ok) return status;
    }
}

LinkStatus Stream::fill(Deadline deadline) {
    buffer_.erase(0, std::exchange(consumed_, 0));
    std::array<char, chunk_size> chunk;
    while (SteadyClock::now() < deadline) {
        if (tls_) ERR_clear_error();
        const long count =
            tls_ ? SSL_read(tls_.get(), chunk.data(), chunk_size) : recv(fd(), chunk.data(), chunk.size(), 0);
        if (count > 0) {
            buffer_.append(chunk.data(), static_cast<std::size_t>(count));
            return LinkStatus::ok;
        }
        if (const auto status = await(count, POLLIN, deadline); status != LinkStatus::ok) return status;
    }
    return LinkStatus::timeout;
}

LinkStatus Stream::write(std::string_view bytes, Deadline deadline) {
    while (!bytes.empty()) {
        if (tls_) ERR_clear_error();
        const long count = tls_ ? SSL_write(tls_.get(), bytes.data(),
                                            static_cast<int>(std::min<std::size_t>(bytes.size(), chunk_size)))
                                : send(fd(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
        if (count > 0)
            bytes.remove_prefix(static_cast<std::size_t>(count));
        else if (const auto status = await(count, POLLOUT, deadline); status != LinkStatus::ok)
            return status;
    }
    return LinkStatus::ok;
}

LinkStatus Stream::start_client_tls(const std::string& server_name, Deadline deadline) {
    if (const auto status = begin_tls(client_context()); status != LinkStatus::ok) return status;
    if (!server_name.empty() && !IpAddress::parse_any(server_name))
        SSL_set_tlsext_host_name(tls_.get(), server_name.c_str());
    SSL_set_connect_state(tls_.get());
    return shake_hands(deadline);
}

LinkStatus Stream::start_server_tls(ssl_ctx_st& context, Deadline deadline) {
    if (const auto status = begin_tls(&context); status != LinkStatus::ok) return status;
    SSL_set_accept_state(tls_.get());
    return shake_hands(deadline);
}

LinkStatus Stream::begin_tls(ssl_ctx_st* context) {
    buffer_.clear();
    consumed_ = 0;
    tls_.reset(context != nullptr ? SSL_new(context) : nullptr);
    if (!tls_ || SSL_set_fd(tls_.get(), fd()) != 1) return LinkStatus::tls_failed;
    // With retries inside OpenSSL, a flood of records that carry no data could outlast the deadline.
    SSL_clear_mode(tls_.get(), SSL_MODE_AUTO_RETRY);
    SSL_set_mode(tls_.get(), SSL_MODE_RELEASE_BUFFERS);
    return LinkStatus::ok;
}

LinkStatus Stream::shake_hands(Deadline deadline) {
    for (;;) {
        ERR_clear_error();
        const int result = SSL_do_handshake(tls_.get());
        if (result == 1) return LinkStatus::ok;
        if (await(result, POLLIN, deadline) != LinkStatus::ok) return LinkStatus::tls_failed;
    }
}

LinkStatus Stream::await(long result, short plain_events, Deadline deadline) {
    short events = plain_events;
    if (tls_) {
        const int error = SSL_get_error(tls_.get(), static_cast<int>(result));
        if (error != SSL_ERROR_WANT_READ && error != SSL_ERROR_WANT_WRITE) return LinkStatus::closed;
        events = error == SSL_ERROR_WANT_READ ? POLLIN : POLLOUT;
    } else if (result == 0 || (errno != EAGAIN && errno != EINTR)) {
        return LinkStatus::closed;
    }
    return SteadyClock::now() < deadline && wait_until_ready(fd(), events, deadline) ? LinkStatus::ok
                                                                                     : LinkStatus::timeout;
}

} // namespace wcsap
