#pragma once

#include "wcsap/engine/runtime.h"
#include "wcsap/gateway/client_limits.h"
#include "wcsap/gateway/gateway_files.h"
#include "wcsap/gateway/server_pool.h"

namespace wcsap::gateway {

/// The settings and files at one moment. A message is handled under one, whatever is reloaded meanwhile.
struct Setup {
    std::shared_ptr<const Service> service;
    LoadedFiles files;
    std::string own_name;

    [[nodiscard]] const Settings& settings() const { return service->settings(); }
    [[nodiscard]] const GatewaySettings& gateway() const { return settings().gateway; }
};

/// For a refusal that comes from no test.
CallRecord call_of_refusal(Request request, const Verdict& verdict, const std::string& detail);

/// What the connections share.
class Gateway {
public:
    Gateway(Runtime& runtime, GatewayFiles files) : runtime_(runtime), files_(std::move(files)) {}

    Setup current_setup();
    Runtime& runtime() { return runtime_; }
    ServerPool& pool() { return pool_; }
    ClientLimits& limits() { return limits_; }

    /// Logs and counts a call that replay can judge again.
    void log_call(const Setup& setup, CallRecord record);
    /// Logs a decision that the chain did not make, so that `why` shows it and replay skips it.
    void log_own(const Setup& setup, CallRecord record);
    /// The same for a refusal that comes from no test.
    void log_refusal(const Setup& setup, Request request, const Verdict& verdict, const std::string& detail = "");
    /// The same for one that Monitor withholds.
    void log_withheld(const Setup& setup, Request request, const Verdict& verdict, const std::string& detail = "");

private:
    Runtime& runtime_;
    ServerPool pool_;
    ClientLimits limits_;
    std::mutex mutex_;
    GatewayFiles files_;
};

} // namespace wcsap::gateway
