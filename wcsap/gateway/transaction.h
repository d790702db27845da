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

    /// The chain's parameters for the next RCPT.
    [[nodiscard]] Request request_for(const std::string& recipient) const;
    Reply add_recipient(const PathArgument& argument);
    /// Checks the message, and delivers or holds it for each recipient. The reply is positive only once all that
    /// is safe. Throws QuarantineError.
    Reply finish(const MessageBytes& message, const std::function<bool()>& client_waits);
    /// Logs that the message was refused before it could be checked.
    void log_refusal(const Reply& reply, const std::string& cause, const std::string& detail = "");
    /// Logs that it would have been, without Monitor.
    void log_withheld(const Reply& reply, const std::string& cause);

private:
    struct Recipient {
        SmtpPath path;
        /// What the chain was asked.
        Request request;
        /// Exempt from all but the checks for dangerous content.
        bool trusted = false;
        bool awaits_rbl = false;
        Ruling ruling{};
        /// Of the block lists after the message, until it is logged.
        std::optional<CallRecord> late_call{};
    };

    // In transaction.cpp. Each throws Refusal.
    PathArgument admit_sender(PathArgument sender);
    Recipient admit(const PathArgument& argument);
    void run_chain(Recipient& recipient, bool is_postmaster);
    /// Whether LDAP vouches for the address. Under Monitor it gives false in place of a refusal.
    bool ask_directory(const Request& request, const Mailbox& mailbox);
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
    void log_late_calls(bool message_is_refused);
    [[nodiscard]] std::optional<Verdict> refusal_after(const Inspection& inspection) const;
    [[nodiscard]] bool is_held(const Recipient& recipient) const;
    Outcome dispatch(const MessageBytes& message, HeldMessage held, const std::function<bool()>& client_waits);
    [[nodiscard]] std::string trace_headers() const;
    void log_outcome(const Inspection& inspection, const Outcome& outcome, const Clock& clock);
    [[nodiscard]] Reply acknowledgement() const { return {250, "2.0.0", "Accepted as " + id_}; }

    Gateway& gateway_;
    Setup setup_;
    Peer& peer_;
    /// As the client wrote it, for the tests and the log.
    std::string given_sender_;
    /// As the server gets it.
    PathArgument sender_;
    std::string id_;
    std::string scratch_folder_;
    Forwarder forwarder_;
    std::vector<Recipient> recipients_;
    int refused_ = 0;
    int over_limit_ = 0;
    /// From run_early_tests().
    std::vector<TestReport> early_;
    /// From the chain, one of each name.
    Strings headers_;
};

/// The most that both we and the server take.
std::uint64_t size_limit(const GatewaySettings& settings, const ServerOffers& offers);
Reply too_large(std::uint64_t limit);

} // namespace wcsap::gateway
