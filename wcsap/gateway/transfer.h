#pragma once

#include "wcsap/engine/mail/transaction.h"
#include "wcsap/gateway/command.h"
#include "wcsap/gateway/forwarder.h"
#include "wcsap/gateway/peer.h"

namespace wcsap::gateway {

/// One message's way from the client, through the engine's transaction, to a server behind. Its recipients all have
/// the same route, because with two, one server could take the message and the other fail.
class Transfer {
public:
    /// `peer` must outlive it. Throws Refusal.
    Transfer(Gateway& gateway, const Setup& setup, Peer& peer, const PathArgument& sender);

    Transaction& transaction() { return transaction_; }

    Reply add_recipient(const PathArgument& argument);
    /// After the transaction has had the whole message. The reply is positive only once each recipient's copy is
    /// delivered or held.
    Reply finish(const std::function<bool()>& client_waits);

private:
    std::optional<Transaction::Objection> offer(SmtpPath& path, const std::optional<Mailbox>& mailbox,
                                                bool is_needless);
    /// Throws DiskError.
    Verdict dispatch(const std::function<bool()>& client_waits);
    /// The second of two copies, after the first has been delivered. Gives the detail for the log. Throws DiskError.
    std::string follow_with_tagged(const MessageBytes& message);
    [[nodiscard]] std::vector<SmtpPath> paths_with(Fate fate) const;
    [[nodiscard]] MessageBytes with_tag(const MessageBytes& message) const;

    Gateway& gateway_;
    Setup setup_;
    Peer& peer_;
    /// As the server gets it.
    PathArgument sender_;
    Transaction transaction_;
    /// One for each route that a recipient has been offered to.
    std::map<ServerList, Forwarder> forwarders_;
    /// The first of them to take one.
    Forwarder* chosen_ = nullptr;
    int over_limit_ = 0;
};

/// The most that both we and the server take.
std::uint64_t size_limit(const GatewaySettings& settings, const ServerOffers& offers);
Reply too_large(std::uint64_t limit);

} // namespace wcsap::gateway
