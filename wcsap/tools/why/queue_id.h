#pragma once

#include "wcsap/tools/logs/call_head.h"

namespace wcsap::tools {

/// Finds a message by the mail server's queue id, which the milter logs.
class QueueIdMatcher {
public:
    explicit QueueIdMatcher(std::string_view text);

    [[nodiscard]] bool matches(const CallHead& call, std::string_view block) const;

private:
    /// As the log has it. Empty if the text is no queue id, so that other searches read no more than a call's head.
    std::string logged_;
};

} // namespace wcsap::tools
