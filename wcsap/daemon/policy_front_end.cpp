#include "wcsap/policy/policy_service.h"
#include "wcsap/server/front_end.h"
#include "wcsap/server/server.h"

namespace wcsap {
namespace {

class PolicyFrontEnd final : public FrontEnd {
public:
    explicit PolicyFrontEnd(const ListenAddress& address) : server_(address, "PolicyListen") {}

    void start(Runtime& runtime) override {
        service_.emplace(runtime);
        server_.start({
            .serve =
                [this, &runtime](FileDescriptor socket) {
                    const std::string gauge = R"(wcsap_connections{front_end="policy"})";
                    runtime.metrics().add(gauge);
                    service_->serve({socket.get(), socket.get(), server_.stop_signal()});
                    runtime.metrics().add(gauge, -1);
                },
            .most_connections = [&runtime] { return runtime.service()->settings().daemon.policy_max_connections; },
            .turn_away =
                [&runtime](const FileDescriptor&) {
                    runtime.metrics().add(R"(wcsap_connections_refused_total{front_end="policy"})");
                    runtime.warn("PolicyMaxConnections is reached; further connections are closed");
                },
            .warn = [&runtime](const std::string& text) { runtime.warn(text); },
        });
    }

    void stop() override { server_.stop(); }

private:
    std::optional<PolicyService> service_;
    Server server_;
};

} // namespace

std::unique_ptr<FrontEnd> make_policy_front_end(const Settings& settings) {
    const auto& address = settings.daemon.policy_listen;
    return address ? std::make_unique<PolicyFrontEnd>(*address) : nullptr;
}

} // namespace wcsap
