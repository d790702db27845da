#pragma once

#include "wcsap/core/message_call.h"

namespace wcsap {

/// Follows one message while it arrives. Its test finds it again through Specimen::watcher().
class MessageWatcher {
public:
    virtual ~MessageWatcher() = default;
    /// The next bytes, cut anywhere: CRLF line ends, no dot-stuffing, none of our own headers. It may ask early,
    /// but must not wait.
    virtual void take(std::string_view piece, Call& call) = 0;
};

/// One test of a whole message. It runs once for each recipient, and keeps nothing between calls.
class MessageFilter {
public:
    virtual ~MessageFilter() = default;

    /// Reports nothing where it does not apply. Of its findings, the sternest counts.
    virtual void run(MessageCall& call) const = 0;
    /// Null for a test that needs only the finished message.
    [[nodiscard]] virtual std::unique_ptr<MessageWatcher> watch() const { return nullptr; }
};

} // namespace wcsap
