#include "wcsap/core/format.h"
#include "wcsap/server/connection.h"
#include "wcsap/server/front_end.h"
#include "wcsap/server/server.h"
#include "wcsap/store/write_trial.h"

namespace wcsap {
namespace {

/// Mail flows without the store and on old settings, so these are said, but are no failure.
std::string health_of(Runtime& runtime) {
    std::string text = "ok\n";
    if (const auto fault = runtime.reload_fault(); !fault.empty())
        text += format("warning: running on old settings: {}\n", printable(fault));
    if (const auto store = runtime.service()->stores().state; !passes_write_trial(*store)) {
        text += "warning: the store cannot be used\n";
        for (const auto& cause : store->take_warnings()) text += format("warning: {}\n", printable(cause));
    }
    return text;
}

web::HttpReply reply_to(Runtime& runtime, const web::HttpRequest& request) {
    if (request.path == "/metrics") return {200, "text/plain; version=0.0.4", runtime.metrics().exposition()};
    if (request.path == "/health" || request.path == "/healthz") return {200, "text/plain", health_of(runtime)};
    return {404, "text/plain", "There are /metrics and /health.\n"};
}

class MetricsFrontEnd final : public FrontEnd {
public:
    explicit MetricsFrontEnd(const Endpoint& endpoint)
        : address_(endpoint.address), server_(endpoint, "MetricsListen") {}

    void start(Runtime& runtime) override {
        server_.start({
            .serve =
                [this, &runtime](FileDescriptor socket) {
                    web::Connection connection{Stream(std::move(socket)), address_, {}, server_.stop_signal()};
                    web::serve_http(connection,
                                    [&](const web::HttpRequest& request) { return reply_to(runtime, request); });
                },
            .most_connections = [] { return most_scrapers; },
            .turn_away = [](const FileDescriptor&) {},
            .warn = [&runtime](const std::string& text) { runtime.warn("metrics: " + text); },
        });
    }

    /// The counts stay readable while the other front ends finish.
    void stop() override {}

private:
    static constexpr std::size_t most_scrapers = 32;

    IpAddress address_;
    Server server_;
};

} // namespace

std::unique_ptr<FrontEnd> make_metrics_front_end(const Settings& settings) {
    const auto& endpoint = settings.daemon.metrics_listen;
    return endpoint ? std::make_unique<MetricsFrontEnd>(*endpoint) : nullptr;
}

} // namespace wcsap
