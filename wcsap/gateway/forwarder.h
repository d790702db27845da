#pragma once

#include "wcsap/gateway/reply.h"
#include "wcsap/gateway/server_pool.h"

namespace wcsap::gateway {

/// One message's transaction with the server behind. It begins with the first recipient that has passed the tests,
/// and begins again if the connection is lost or the message turns out to be for fewer recipients.
class Forwarder {
public:
    struct Answer {
        Reply reply;
        /// For the log: what the server said, or what went wrong.
        std::string detail;
        bool server_failed = false;
    };

    /// `client` must outlive it.
    Forwarder(ServerPool& pool, std::shared_ptr<const Service> service, const SmtpClientInfo& client, SmtpPath sender,
              std::string id);

    Answer offer(const SmtpPath& recipient);
    Answer deliver(const std::vector<SmtpPath>& recipients, const MessageBytes& message,
                   const std::function<bool()>& still_wanted);

private:
    /// Nothing if the server now has a transaction for just these recipients.
    std::optional<Answer> prepare(const std::vector<SmtpPath>& recipients);
    std::optional<Answer> begin();
    [[nodiscard]] std::optional<Answer> check_extensions(const SmtpPath& path) const;
    [[nodiscard]] Answer answer_to(const SmtpReply& reply) const;

    ServerPool& pool_;
    std::shared_ptr<const Service> service_;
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
