#include "wcsap/server/front_end.h"

#include "wcsap/engine/front_ends.h"
#include "wcsap/milter/connection.h"
#include "wcsap/server/server.h"

namespace wcsap {
namespace {

class MilterFrontEnd final : public FrontEnd {
public:
    explicit MilterFrontEnd(const Settings& settings)
        : tests_(settings), server_(settings.daemon.milter_listen.value(), "MilterListen") {}

    void start(Runtime& runtime) override {
        auto& desk = desk_.emplace(front_ends::milter, runtime, std::move(tests_));
        server_.start({
            .serve =
                [this, &desk](FileDescriptor socket) {
                    const std::string gauge = R"(wcsap_connections{front_end="milter"})";
                    desk.runtime().metrics().add(gauge);
                    milter::serve_connection(desk, std::move(socket), server_.stop_signal());
                    desk.runtime().metrics().add(gauge, -1);
                },
            .most_connections = [&runtime] { return runtime.service()->settings().daemon.milter_max_connections; },
            .turn_away =
                [&runtime](const FileDescriptor&) {
                    runtime.metrics().add(R"(wcsap_connections_refused_total{front_end="milter"})");
                    runtime.warn("MilterMaxConnections is reached; further connections are closed");
                },
            .warn = [&runtime](const std::string& text) { runtime.warn(text); },
        });
    }

    void stop() override { server_.stop(); }

private:
    MessageTests tests_;
    std::optional<DaemonDesk> desk_;
    Server server_;
};

} // namespace

std::unique_ptr<FrontEnd> make_milter_front_end(const Settings& settings) {
    return settings.daemon.milter_listen ? std::make_unique<MilterFrontEnd>(settings) : nullptr;
}

} // namespace wcsap
