#pragma once

#include "wcsap/gateway/gateway.h"
#include "wcsap/gateway/reply.h"

namespace wcsap::gateway {

/// One message's transaction with the servers of one route. It begins with the first recipient that has passed the
/// tests, and begins again if the connection is lost or the message turns out to be for fewer recipients. It moves on
/// to the next server only while none has had any of the message, so nothing can arrive twice.
class Forwarder {
public:
    struct Answer {
        Reply reply;
        /// For the log: what the server said, or what went wrong.
        std::string detail;
        bool server_failed = false;
    };

    /// `client` must outlive it. There must be a server.
    Forwarder(Gateway& gateway, std::shared_ptr<const Service> service, ServerList servers,
              const SmtpClientInfo& client, SmtpPath sender, std::string id);

    Answer offer(const SmtpPath& recipient);
    Answer deliver(const std::vector<SmtpPath>& recipients, const MessageBytes& message,
                   const std::function<bool()>& still_wanted);

private:
    /// These two ask only the server in hand. The second gives nothing if that now waits for the message.
    Answer offer_here(const SmtpPath& recipient);
    std::optional<Answer> announce_here(const std::vector<SmtpPath>& recipients);
    /// Whether the answer is the server's failure, and another takes its place.
    bool fail_over(const Answer& answer);
    /// Nothing if the server now has a transaction for just these recipients.
    std::optional<Answer> prepare(const std::vector<SmtpPath>& recipients);
    std::optional<Answer> begin();
    SmtpReply send_mail_command();
    [[nodiscard]] std::optional<Answer> check_extensions(const SmtpPath& path) const;
    /// A server that has let us wait in vain counts as dead from here on.
    Answer answer_to(const SmtpReply& reply);

    Gateway& gateway_;
    std::shared_ptr<const Service> service_;
    /// The one in hand, then those still to try.
    ServerList servers_;
    const SmtpClientInfo& client_;
    SmtpPath sender_;
    std::string id_;
    std::unique_ptr<PooledLink> pooled_;
    std::vector<SmtpPath> taken_;
    bool begun_ = false;
    /// Given for every further recipient, so that each does not wait for a dead server again.
    std::optional<Answer> failure_;
};

} // namespace wcsap::gateway
