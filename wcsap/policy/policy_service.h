#pragma once

#include "wcsap/engine/runtime.h"
#include "wcsap/policy/policy_request.h"
#include "wcsap/store/memory_store.h"

namespace wcsap {

/// Postfix's policy protocol. Threads share one instance.
class PolicyService {
public:
    struct Connection {
        int input;
        int output;
        /// Once this is readable, the connection ends after the request in hand.
        int stop = -1;
    };

    explicit PolicyService(Runtime& runtime);

    /// Answers requests until the connection ends.
    void serve(Connection connection);
    /// The text after "action=". Never OK, which would skip Postfix's own checks, relay control among them.
    std::string answer(const PolicyRequest& request);

private:
    Runtime& runtime_;
    /// What has been done for each message, by Postfix's `instance`.
    MemoryStore messages_;
};

} // namespace wcsap
