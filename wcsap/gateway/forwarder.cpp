#include "wcsap/gateway/forwarder.h"

#include "wcsap/core/format.h"
#include "wcsap/gateway/command.h"

namespace wcsap::gateway {

Forwarder::Forwarder(Gateway& gateway, std::shared_ptr<const Service> service, ServerList servers,
                     const SmtpClientInfo& client, SmtpPath sender, std::string id)
    : gateway_(gateway), service_(std::move(service)), servers_(gateway.pool().in_order_to_try(std::move(servers))),
      client_(client), sender_(std::move(sender)), id_(std::move(id)) {}

Forwarder::Answer Forwarder::answer_to(const SmtpReply& reply) {
    if (reply.status == LinkStatus::timeout) gateway_.pool().note_dead(pooled_->server);
    return {reply.positive() ? Reply{} : Reply::of_refusal(reply), pooled_->link.explain(reply), reply.code() == 0};
}

std::optional<Forwarder::Answer> Forwarder::check_extensions(const SmtpPath& path) const {
    for (const auto& parameter : path.parameters) {
        const auto extension = extension_of(parameter);
        if (extension == "SIZE" || iequals(parameter, "BODY=7BIT") || pooled_->link.offers().take(parameter)) continue;
        const auto text = format("The mail server does not offer {}", extension);
        return Answer{{451, "4.3.3", text + ", try again later"}, text};
    }
    return std::nullopt;
}

SmtpReply Forwarder::send_mail_command() {
    auto& link = pooled_->link;
    if (servers_.size() > 1 ? link.open_promptly() : link.open()) return link.begin(sender_, &client_, id_);
    gateway_.pool().note_dead(pooled_->server);
    return {LinkStatus::closed};
}

std::optional<Forwarder::Answer> Forwarder::begin() {
    if (!pooled_) pooled_ = gateway_.pool().take(service_, servers_.front());
    const bool was_open = pooled_->link.is_sound();
    auto reply = send_mail_command();
    // The server may have tired of a connection that has been used before.
    if (was_open && !reply.positive() && reply.status != LinkStatus::timeout) {
        pooled_ = std::make_unique<PooledLink>(service_, servers_.front());
        reply = send_mail_command();
    }
    if (reply.code() != 0) gateway_.pool().learn(pooled_->server, pooled_->link.offers());
    return reply.positive() ? check_extensions(sender_) : answer_to(reply);
}

std::optional<Forwarder::Answer> Forwarder::prepare(const std::vector<SmtpPath>& recipients) {
    if (begun_ && recipients == taken_ && pooled_->link.is_sound()) return std::nullopt;
    begun_ = false;
    if (auto failure = begin()) return failure;
    for (const auto& recipient : recipients) {
        if (const auto reply = pooled_->link.add(recipient); !reply.positive()) {
            // The client has had its 250 for this recipient. When it tries again, it hears the server's new answer.
            auto answer = answer_to(reply);
            answer.reply = Reply::of_refusal({});
            return answer;
        }
    }
    taken_ = recipients;
    begun_ = true;
    return std::nullopt;
}

bool Forwarder::fail_over(const Answer& answer) {
    // What a server thinks of the client is not for the next one to overrule.
    if (!answer.server_failed || pooled_->link.refused_client() || servers_.size() == 1) return false;
    servers_.erase(servers_.begin());
    gateway_.warn(format("{}; trying {}", answer.detail, servers_.front().text()));
    pooled_.reset();
    begun_ = false;
    failure_.reset();
    return true;
}

Forwarder::Answer Forwarder::offer(const SmtpPath& recipient) {
    for (;;)
        if (auto answer = offer_here(recipient); !fail_over(answer)) return answer;
}

Forwarder::Answer Forwarder::offer_here(const SmtpPath& recipient) {
    // Twice, because a server hangs up after some number of unknown recipients.
    for (int attempt = 1; !failure_; ++attempt) {
        if (failure_ = prepare(taken_); failure_) break;
        if (auto missing = check_extensions(recipient)) return *missing;
        const auto reply = pooled_->link.add(recipient);
        if (reply.positive()) taken_.push_back(recipient);
        if (reply.code() != 0) return answer_to(reply);
        if (attempt == 2 || reply.status == LinkStatus::timeout) failure_ = answer_to(reply);
    }
    return *failure_;
}

std::optional<Forwarder::Answer> Forwarder::announce_here(const std::vector<SmtpPath>& recipients) {
    // Twice, because the server may give up on a slow client just as we are ready. It has none of the message yet.
    for (int attempt = 1;; ++attempt) {
        if (auto failure = prepare(recipients)) return failure;
        const auto refusal = pooled_->link.announce();
        if (!refusal) return std::nullopt;
        if (attempt == 2 || refusal->status != LinkStatus::closed) return answer_to(*refusal);
    }
}

Forwarder::Answer Forwarder::deliver(const std::vector<SmtpPath>& recipients, const MessageBytes& message,
                                     const std::function<bool()>& still_wanted) {
    while (const auto failure = announce_here(recipients))
        if (!fail_over(*failure)) return *failure;
    begun_ = false;
    auto answer = answer_to(pooled_->link.transfer(message, still_wanted));
    // Only after a delivery: until then a server counts one client's mistakes, and would hold them against the next.
    if (answer.reply.positive()) gateway_.pool().keep(std::move(pooled_));
    return answer;
}

} // namespace wcsap::gateway
