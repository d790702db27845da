#pragma once

#include "wcsap/engine/metrics.h"
#include "wcsap/engine/service.h"
#include "wcsap/net/system.h"

namespace wcsap {

/// What the front ends of a long-lived process share: the current service, kept up with its files.
class Runtime {
public:
    using Diagnostic = void (*)(std::string_view text);
    /// Throws ConfigError for settings that load, but that this process cannot work with.
    using Requirement = std::function<void(const Engine&)>;

    /// With a requirement it is a daemon's, and reviews each set-up that it adopts. Throws ConfigError.
    Runtime(std::shared_ptr<const Engine> engine, Diagnostic diagnostic, Requirement requirement = {});

    /// Hold on to it for one request or message, so that a reload cannot change the settings halfway.
    std::shared_ptr<const Service> service();
    /// Judges, logs and counts one call. Without LDN, the request gets LocalName. Never throws: a fault is a 451.
    CallRecord decide(Request request, const std::string& front_end, const std::vector<TestReport>& earlier = {});

    /// Keeps the old settings if the new ones are broken. Gives the error then.
    std::optional<std::string> reload();
    /// Reloads if a file has changed. It looks at most ten times a second, and never waits for another reload.
    void reload_if_changed();
    /// Why the last reload failed; empty if it did not.
    std::string reload_fault();

    /// Tells the operator, but of one text at most once a minute.
    void warn(const std::string& text);
    void inform(std::string_view text) const { diagnostic_(text); }
    Metrics& metrics() { return metrics_; }

private:
    void adopt(std::shared_ptr<const Engine> engine);
    std::optional<std::string> reload_locked();

    Diagnostic diagnostic_;
    Requirement requirement_;
    Metrics metrics_;
    std::shared_ptr<Store> dns_cache_;

    std::mutex mutex_;
    std::shared_ptr<const Service> service_;
    std::string local_name_;
    std::string reload_fault_;
    std::map<std::string, Deadline> quiet_until_;

    std::mutex reloading_;
    /// The files of the last try, good or bad.
    LoadContext watched_;
    Deadline next_look_;
};

} // namespace wcsap
