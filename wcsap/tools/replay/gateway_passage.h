#pragma once

#include "wcsap/engine/gateway_stages.h"

#include <functional>

namespace wcsap::tools {

/// Runs the chain for a request whose STATE and tests are set, live or from a log.
using RunChain = std::function<CallRecord(const Request&)>;

/// One recipient's way through the gateway's steps, short of the server and the message's content.
struct GatewayPassage {
    /// Stages that are accounted for elsewhere.
    struct Omitted {
        bool early = false;
        bool late = false;
        /// The mail server checks it, for the milter and the command.
        bool relaying = false;
    };

    /// The call that decided.
    CallRecord call;
    /// Why that may not be the verdict of the whole chain; empty if it is.
    std::string_view because{};

    static GatewayPassage of(const Engine& engine, const Request& request, const RunChain& run, Omitted omitted);
};

/// The call at connect or MAIL, if it refuses. `request` may be of a later stage.
std::optional<CallRecord> early_refusal(const Engine& engine, const Request& request, stages::Stage stage,
                                        const RunChain& run);

} // namespace wcsap::tools
