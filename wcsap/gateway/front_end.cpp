#include "wcsap/server/front_end.h"

#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/engine/daemon_requirements.h"
#include "wcsap/gateway/session.h"
#include "wcsap/server/chores.h"
#include "wcsap/server/server.h"

namespace wcsap {
namespace {

using namespace gateway;

GatewayFiles checked_files(const Settings& settings) {
    require_gateway_settings(settings, settings.gateway.listen.value());
    GatewayFiles files;
    if (const auto errors = files.refresh(settings.gateway); !errors.empty()) throw ConfigError(errors.front());
    return files;
}

class GatewayFrontEnd final : public FrontEnd {
public:
    explicit GatewayFrontEnd(const Settings& settings)
        : files_(checked_files(settings)), tests_(settings), server_(settings.gateway.listen.value(), "GatewayListen") {
    }

    void start(Runtime& runtime) override {
        auto& shared = gateway_.emplace(runtime, std::move(tests_), std::move(files_));
        chores_.repeat(runtime, 250ms, [&] { shared.pool().close_expired(); });
        chores_.repeat(runtime, 250ms, [&] {
            for (const auto& fault : shared.pool().probe_those_due(runtime.service())) runtime.warn(fault);
        });

        server_.start({
            .serve = [this, &shared](FileDescriptor socket) { serve(shared, std::move(socket)); },
            .most_connections = [&runtime] { return runtime.service()->settings().gateway.max_connections; },
            .turn_away =
                [&runtime](const FileDescriptor& socket) {
                    const auto line = Reply::over_limit(421, "4.3.2", "Too many connections, try again later",
                                                        "GatewayMaxConnections")
                                          .line();
                    send(socket.get(), line.data(), line.size(), MSG_NOSIGNAL);
                    runtime.metrics().add(R"(wcsap_connections_refused_total{front_end="gateway"})");
                    runtime.warn("GatewayMaxConnections is reached; further connections get a 421");
                },
            .warn = [&runtime](const std::string& text) { runtime.warn(text); },
            .apology = Reply{421, "4.3.2", "The system is too busy, try again later"}.line(),
        });
    }

    void stop() override { server_.stop(); }

private:
    void serve(Gateway& shared, FileDescriptor socket) {
        const auto remote = peer_of(socket.get());
        const auto local = local_end_of(socket.get());
        if (!remote || !local) return;
        Session session(
            shared, std::move(socket), server_.stop_signal(),
            {.client = {.address = remote->address, .port = remote->port}, .local_address = local->address});
        const std::string gauge = R"(wcsap_connections{front_end="gateway"})";
        shared.runtime().metrics().add(gauge);
        session.run();
        shared.runtime().metrics().add(gauge, -1);
    }

    /// Read while the process may still be root, so that the key can be root's alone.
    GatewayFiles files_;
    MessageTests tests_;
    std::optional<Gateway> gateway_;
    Chores chores_;
    Server server_;
};

} // namespace

std::unique_ptr<FrontEnd> make_gateway_front_end(const Settings& settings) {
    return settings.gateway.listen ? std::make_unique<GatewayFrontEnd>(settings) : nullptr;
}

} // namespace wcsap
