#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/daemon/front_end.h"

#include <httplib.h>

namespace wcsap {
namespace {

/// Mail flows without the store and on old settings, so these are said, but are no failure.
std::string health_of(Runtime& runtime) {
    std::string text = "ok\n";
    if (const auto fault = runtime.reload_fault(); !fault.empty())
        text += format("warning: running on old settings: {}\n", printable(fault));
    if (!runtime.service()->stores().state->get("health").available) text += "warning: the store cannot be used\n";
    return text;
}

class MetricsFrontEnd final : public FrontEnd {
public:
    explicit MetricsFrontEnd(const Endpoint& endpoint) {
        http_.new_task_queue = [] { return new httplib::ThreadPool(2); };
        http_.set_keep_alive_max_count(1);
        http_.set_keep_alive_timeout(1);
        http_.set_payload_max_length(0);
        // The library's default, SO_REUSEPORT, would let two daemons share the port unnoticed.
        http_.set_socket_options([](int socket) {
            const int on = 1;
            setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
        });
        if (!http_.bind_to_port(endpoint.address.text(), endpoint.port))
            throw ConfigError(format("MetricsListen: cannot listen on {}: {}", endpoint.text(), error_text(errno)));
    }

    ~MetricsFrontEnd() override {
        http_.stop();
        if (listener_.joinable()) listener_.join();
    }

    void start(Runtime& runtime) override {
        http_.Get("/metrics", [&runtime](const httplib::Request&, httplib::Response& response) {
            response.set_content(runtime.metrics().exposition(), "text/plain; version=0.0.4");
        });
        http_.Get("/healthz?", [&runtime](const httplib::Request&, httplib::Response& response) {
            response.set_content(health_of(runtime), "text/plain");
        });
        listener_ = std::thread([this] { http_.listen_after_bind(); });
        // Until then the library would ignore a stop.
        for (const auto deadline = deadline_in(5s); !http_.is_running() && SteadyClock::now() < deadline;)
            std::this_thread::sleep_for(1ms);
    }

    /// The counts stay readable while the other front ends finish.
    void stop() override {}

private:
    httplib::Server http_;
    std::thread listener_;
};

} // namespace

std::unique_ptr<FrontEnd> make_metrics_front_end(const Settings& settings) {
    const auto& endpoint = settings.daemon.metrics_listen;
    return endpoint ? std::make_unique<MetricsFrontEnd>(*endpoint) : nullptr;
}

} // namespace wcsap
