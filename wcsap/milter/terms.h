#pragma once

#include "wcsap/milter/event.h"

#include <string>

namespace wcsap::milter {

/// What the server and we have agreed on for one connection.
class Terms {
public:
    /// Throws ProtocolError if the server will not let us carry out a verdict.
    explicit Terms(const event::Negotiation& offer);

    /// The packet that tells the server.
    [[nodiscard]] std::string answer() const;
    /// Whether the server waits for a reply to the packet with this letter.
    [[nodiscard]] bool awaits_reply(char letter) const;
    /// Otherwise the server drops the blank after a header's colon, and adds one to ours.
    [[nodiscard]] bool keeps_leading_blank() const;

private:
    event::Negotiation agreed_;
};

} // namespace wcsap::milter
