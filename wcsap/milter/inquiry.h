#pragma once

#include "wcsap/engine/mail/transaction.h"
#include "wcsap/milter/macros.h"
#include "wcsap/milter/terms.h"

#include <functional>
#include <optional>
#include <string>

namespace wcsap::milter {

/// The server's SMTP client.
struct Client {
    /// Nothing if it did not come over the network.
    std::optional<Endpoint> endpoint{};
    std::string host_name{};
    std::string helo{};
};

/// One message that the server asks about, put to the engine's transaction. Each std::string is a reply's packets.
class Inquiry {
public:
    /// `terms` and `macros` must outlive it.
    Inquiry(Desk& desk, const MailSetup& setup, const Terms& terms, const MacroValues& macros, const Client& client,
            const event::Mail& mail);

    std::string add_recipient(const event::Recipient& recipient);
    void add_header(const event::Header& header);
    void add_body(std::string_view piece);
    /// `server_waits` is asked before a copy is kept.
    std::string finish(const std::function<bool()>& server_waits);

private:
    void append_lines(std::string_view text);
    std::string hold_in_quarantine();
    std::string hold_in_server(const Verdict& reason);
    [[nodiscard]] std::string header_changes() const;
    /// For the log: the server's queue id.
    [[nodiscard]] std::string whereabouts(std::string_view what) const;
    [[nodiscard]] std::string refusal(const Verdict& verdict) const;

    Desk& desk_;
    const Terms& terms_;
    const MacroValues& macros_;
    SmtpClientInfo client_;
    std::string tls_;
    SmtpPath sender_;
    Transaction transaction_;
    /// The transaction's recipients in the server's words, which it needs to remove one.
    Strings written_recipients_;
    int recipients_over_limit_ = 0;
    bool is_in_body_ = false;
    bool ends_in_carriage_return_ = false;
};

} // namespace wcsap::milter
