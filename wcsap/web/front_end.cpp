#include "wcsap/server/front_end.h"

#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/core/handle.h"
#include "wcsap/engine/daemon_requirements.h"
#include "wcsap/server/connection.h"
#include "wcsap/server/server.h"
#include "wcsap/web/routes.h"

#include <algorithm>
#include <openssl/ssl.h>
#include <set>

namespace wcsap {
namespace {

using TlsContext = Handle<SSL_CTX, SSL_CTX_free>;

TlsContext load_tls(const WebSettings& settings) {
    const auto& certificate = settings.certificate_file;
    require_web_settings(settings, settings.listen.value());
    if (certificate.empty()) return {};
    const auto& key = settings.key_file.empty() ? certificate : settings.key_file;
    TlsContext context(SSL_CTX_new(TLS_server_method()));
    if (!context || SSL_CTX_use_certificate_chain_file(context.get(), certificate.c_str()) != 1)
        throw ConfigError(format("WebTLSCertificate: cannot read a PEM certificate from {}", certificate));
    SSL_CTX_set_default_passwd_cb(context.get(), [](char*, int, int, void*) { return 0; }); // Never prompt.
    if (SSL_CTX_use_PrivateKey_file(context.get(), key.c_str(), SSL_FILETYPE_PEM) != 1 ||
        SSL_CTX_check_private_key(context.get()) != 1)
        throw ConfigError(format("WebTLSKey: {} holds no unencrypted PEM key that fits the certificate", key));
    SSL_CTX_set_min_proto_version(context.get(), TLS1_2_VERSION);
    return context;
}

/// Counts one connection of a client for as long as it lives.
class Seat {
public:
    struct Table {
        std::mutex mutex;
        std::multiset<std::string> clients;
    };

    Seat(Table& table, const std::string& client) : table_(table) {
        const std::lock_guard lock(table_.mutex);
        entry_ = table_.clients.insert(client);
        number_ = table_.clients.count(client);
    }
    Seat(const Seat&) = delete;
    Seat& operator=(const Seat&) = delete;
    ~Seat() {
        const std::lock_guard lock(table_.mutex);
        table_.clients.erase(entry_);
    }

    [[nodiscard]] int number() const { return static_cast<int>(number_); }

private:
    Table& table_;
    std::multiset<std::string>::iterator entry_;
    std::size_t number_ = 0;
};

class WebFrontEnd final : public FrontEnd {
public:
    explicit WebFrontEnd(const WebSettings& settings)
        : tls_(load_tls(settings)), server_(*settings.listen, "WebListen") {}

    void start(Runtime& runtime) override {
        site_.emplace(runtime);
        server_.start(
            {.serve = [this](FileDescriptor socket) { serve(std::move(socket)); },
             .most_connections =
                 [&runtime] { return static_cast<std::size_t>(runtime.service()->settings().web.max_connections); },
             .turn_away =
                 [&runtime](const FileDescriptor&) { runtime.warn("WebMaxConnections is reached; closing others"); },
             .warn = [&runtime](const std::string& text) { runtime.warn("web: " + text); }});
    }

    void stop() override { server_.stop(); }

private:
    void serve(FileDescriptor socket) {
        const auto peer = peer_of(socket.get());
        if (!peer) return;
        const auto settings = site_->runtime.service()->settings().web;
        // Many users may stand behind a proxy, and a proxy on this machine may not have been named.
        const bool shared = peer->address.is_loopback() || web::is_among(peer->address, settings.proxies);
        const Seat seat(seats_, web::client_key(peer->address));
        if (!shared && (!tls_ || seat.number() > std::max(1, settings.max_connections / 4))) return;
        web::Connection connection{Stream(std::move(socket)), peer->address, settings.proxies, server_.stop_signal()};
        if (tls_ && (!web::await_request(connection) ||
                     connection.stream.start_server_tls(*tls_, deadline_in(10s)) != LinkStatus::ok))
            return;
        web::serve_http(connection, [this](const web::HttpRequest& request) { return web::answer(*site_, request); });
    }

    TlsContext tls_;
    std::optional<web::Site> site_;
    Seat::Table seats_;
    /// Last, because its threads use the rest.
    Server server_;
};

} // namespace

std::unique_ptr<FrontEnd> make_web_front_end(const Settings& settings) {
    return settings.web.listen ? std::make_unique<WebFrontEnd>(settings.web) : nullptr;
}

} // namespace wcsap
