#pragma once

#include "wcsap/gateway/command.h"
#include "wcsap/gateway/forwarder.h"
#include "wcsap/gateway/inspection.h"
#include "wcsap/gateway/peer.h"

namespace wcsap::gateway {

/// One message, from MAIL to the reply to its final dot.
class Transaction {
public:
    /// `peer` must outlive it. Throws Refusal.
    Transaction(Gateway& gateway, Setup setup, Peer& peer, PathArgument sender);

    [[nodiscard]] bool has_recipients() const { return !recipients_.empty(); }
    [[nodiscard]] const std::string& scratch_folder() const { return scratch_folder_; }

    Reply add_recipient(const PathArgument& argument);
    /// Checks the message, and delivers or holds it for each recipient. The reply is positive only once all that
    /// is safe. Throws QuarantineError.
    Reply finish(const MessageBytes& message, const std::function<bool()>& client_waits);
    /// Logs that the message was refused before it could be checked.
    void log_refusal(const Reply& reply, const std::string& cause, const std::string& detail = "");

private:
    struct Recipient {
        SmtpPath path;
        /// What the chain was asked.
        Request request;
        /// Exempt from all but the checks for dangerous content.
        bool trusted = false;
        bool awaits_rbl = false;
        Ruling ruling{};
    };

    // In transaction.cpp. Each throws Refusal.
    Recipient admit(const PathArgument& argument);
    /// Whether the address is in RecipientList.
    bool check_relaying(const PathArgument& argument, const Mailbox& mailbox, const Request& request);
    void run_chain(Recipient& recipient, bool is_postmaster);
    void check_existence(const Recipient& recipient, const std::optional<Mailbox>& to_look_up);
    [[noreturn]] void refuse(const Request& request, const Reply& reply, const std::string& cause,
                             const std::string& detail = "");

    // In delivery.cpp.
    struct Outcome {
        /// Set if the message was not taken.
        std::optional<Verdict> refusal{};
        /// What the server said.
        std::string detail{};
    };
    void apply(const Inspection& inspection);
    void run_late_rbl(Recipient& recipient);
    [[nodiscard]] std::optional<Verdict> refusal_after(const Inspection& inspection) const;
    [[nodiscard]] bool is_held(const Recipient& recipient) const;
    Outcome dispatch(const MessageBytes& message, HeldMessage held, const std::function<bool()>& client_waits);
    [[nodiscard]] std::string trace_headers() const;
    void log_outcome(const Inspection& inspection, const Outcome& outcome, const Clock& clock);
    [[nodiscard]] Reply acknowledgement() const { return {250, "2.0.0", "Accepted as " + id_}; }

    Gateway& gateway_;
    Setup setup_;
    Peer& peer_;
    PathArgument sender_;
    std::string id_;
    std::string scratch_folder_;
    Forwarder forwarder_;
    std::vector<Recipient> recipients_;
    int refused_ = 0;
    /// From the chain, one of each name.
    Strings headers_;
};

/// The most that both we and the server take.
std::uint64_t size_limit(const GatewaySettings& settings, const ServerOffers& offers);
Reply too_large(std::uint64_t limit);

} // namespace wcsap::gateway
