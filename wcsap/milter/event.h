#pragma once

#include "wcsap/core/ip_address.h"
#include "wcsap/milter/packet.h"

#include <utility>
#include <variant>
#include <vector>

/// What a mail server tells a milter. The texts point into the packet.
namespace wcsap::milter::event {

/// SMFIC_OPTNEG: what the server offers.
struct Negotiation {
    std::uint32_t version;
    std::uint32_t actions;
    std::uint32_t options;
};
/// SMFIC_MACRO: values for the event that follows. The names are without braces.
struct Macros {
    char stage;
    std::vector<std::pair<std::string_view, std::string_view>> values{};
};
struct Connect {
    std::string_view host_name;
    /// Nothing for a client that did not come over the network.
    std::optional<Endpoint> client{};
};
struct Helo {
    std::string_view name;
};
/// The argument of MAIL or RCPT, as the client wrote it.
struct Path {
    std::string_view written;
    std::vector<std::string_view> parameters{};

    /// Without brackets or a source route.
    [[nodiscard]] std::string_view address() const;
};
struct Mail : Path {};
struct Recipient : Path {};
struct Header {
    std::string_view name;
    /// Folded with bare line feeds.
    std::string_view value;
};
struct EndOfHeaders {};
struct Body {
    std::string_view piece;
};
struct EndOfMessage {
    std::string_view last_piece;
};
/// DATA, or a command that the server does not know.
struct Other {};
struct Abort {};
struct Quit {
    /// SMFIC_QUIT_NC: the connection goes on, for another client.
    bool another_follows;
};

using Any = std::variant<Negotiation, Macros, Connect, Helo, Mail, Recipient, Header, EndOfHeaders, Body, EndOfMessage,
                         Other, Abort, Quit>;

/// Throws ProtocolError.
Any parse(Packet packet);

} // namespace wcsap::milter::event
