#pragma once

#include "wcsap/engine/runtime.h"

namespace wcsap {

/// One service of wcsapd. It is constructed while the process may still be root, so that it can bind low
/// ports and read keys; it must start no thread and create no file of its own there.
class FrontEnd {
public:
    virtual ~FrontEnd() = default;
    /// After root is dropped. Returns at once. May throw ConfigError.
    virtual void start(Runtime& runtime) = 0;
    /// Takes no more work. Returns at once; the destructor waits for the work in hand.
    virtual void stop() = 0;
};

/// Each gives nothing unless the settings ask for it. They throw ConfigError.
std::unique_ptr<FrontEnd> make_policy_front_end(const Settings& settings);
std::unique_ptr<FrontEnd> make_milter_front_end(const Settings& settings);
std::unique_ptr<FrontEnd> make_gateway_front_end(const Settings& settings);
std::unique_ptr<FrontEnd> make_web_front_end(const Settings& settings);
std::unique_ptr<FrontEnd> make_metrics_front_end(const Settings& settings);
/// For the milter and the gateway, and to be started before them.
std::unique_ptr<FrontEnd> make_quarantine_upkeep(const Settings& settings);

} // namespace wcsap
