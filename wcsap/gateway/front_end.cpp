#include "wcsap/server/front_end.h"

#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/engine/daemon_requirements.h"
#include "wcsap/gateway/session.h"
#include "wcsap/quarantine/quarantine.h"
#include "wcsap/quarantine/spool_file.h"
#include "wcsap/server/server.h"

#include <poll.h>

namespace wcsap {
namespace {

using namespace gateway;

constexpr Millis upkeep_interval = 1h;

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
    GatewayFrontEnd(const GatewayFrontEnd&) = delete;
    GatewayFrontEnd& operator=(const GatewayFrontEnd&) = delete;

    ~GatewayFrontEnd() override {
        server_.stop();
        for (auto& thread : chores_) thread.join();
    }

    void start(Runtime& runtime) override {
        try {
            make_synced_folder(Quarantine(runtime.service()->settings()).folder());
        } catch (const QuarantineError& fault) {
            throw ConfigError(format("DataDir: {}", fault.what()));
        }
        auto& shared = gateway_.emplace(runtime, std::move(tests_), std::move(files_));
        repeat(runtime, 250ms, [&] {
            shared.pool().close_expired();
            if (const auto fault = shared.pool().probe_if_due(runtime.service()); !fault.empty()) runtime.warn(fault);
        });
        repeat(runtime, upkeep_interval, [&runtime] {
            const auto service = runtime.service();
            const Quarantine quarantine(service->settings());
            for (const auto& warning : quarantine.reindex()) runtime.warn(warning);
            quarantine.expire(wall_time());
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

    /// On a thread of its own: now, and after each pause until the daemon stops.
    void repeat(Runtime& runtime, Millis pause, std::function<void()> chore) {
        chores_.emplace_back([this, &runtime, pause, chore = std::move(chore)] {
            do {
                try {
                    chore();
                } catch (const std::exception& fault) {
                    runtime.warn(fault.what());
                }
            } while (!wait_until_ready(server_.stop_signal(), POLLIN, deadline_in(pause)));
        });
    }

    /// Read while the process may still be root, so that the key can be root's alone.
    GatewayFiles files_;
    MessageTests tests_;
    std::optional<Gateway> gateway_;
    std::vector<std::thread> chores_;
    Server server_;
};

} // namespace

std::unique_ptr<FrontEnd> make_gateway_front_end(const Settings& settings) {
    return settings.gateway.listen ? std::make_unique<GatewayFrontEnd>(settings) : nullptr;
}

} // namespace wcsap
