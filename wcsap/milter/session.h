#pragma once

#include "wcsap/engine/mail/daemon_desk.h"
#include "wcsap/milter/inquiry.h"

#include <functional>
#include <optional>
#include <string>

namespace wcsap::milter {

/// The order of events on one connection from the mail server.
class Session {
public:
    Session(DaemonDesk& desk, std::function<bool()> server_waits)
        : desk_(desk), server_waits_(std::move(server_waits)) {}

    /// The reply's packets; none where the server awaits none. Throws ProtocolError.
    std::string answer_to(Packet packet);
    [[nodiscard]] bool has_message() const { return inquiry_.has_value(); }
    [[nodiscard]] bool is_over() const { return is_over_; }

private:
    // Each leaves `reply_` empty to let the server go on.
    void on(const event::Negotiation& offer);
    void on(const event::Macros& macros) { macros_.take(macros); }
    void on(const event::Connect& connect);
    void on(const event::Helo& helo);
    void on(const event::Mail& mail);
    void on(const event::Recipient& recipient);
    void on(const event::Header& header);
    void on(const event::EndOfHeaders& /*end*/) { on(event::Body{}); }
    void on(const event::Body& body);
    void on(const event::EndOfMessage& end);
    void on(const event::Other& /*command*/) {}
    void on(const event::Abort& /*abort*/) { end_message(); }
    void on(const event::Quit& quit);

    Client& client();
    /// Null for mail that wcsap itself is sending.
    Inquiry* inquiry();
    void end_message();

    DaemonDesk& desk_;
    std::function<bool()> server_waits_;
    std::optional<Terms> terms_;
    MacroValues macros_;
    std::optional<Client> client_;
    std::optional<Inquiry> inquiry_;
    bool is_own_mail_ = false;
    bool is_over_ = false;
    std::string reply_;
};

} // namespace wcsap::milter
