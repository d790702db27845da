#include "wcsap/gateway/transfer.h"

#include "wcsap/config/routes.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/core/soft_reject.h"
#include "wcsap/engine/mail/received_header.h"
#include "wcsap/gateway/odd_sender.h"
#include "wcsap/quarantine/quarantine.h"

#include <algorithm>

namespace wcsap::gateway {
namespace {

/// For the headers that we add.
constexpr std::uint64_t header_room = 2048;

/// A malformed sender is judged at RCPT, where a rule or the recipient may excuse it. It is refused here only if the
/// server cannot safely be given it.
PathArgument for_the_server(Gateway& gateway, const Setup& setup, const Peer& peer, PathArgument sender) {
    // AUTH= is a claim that we cannot vouch for (RFC 4954 5).
    std::erase_if(sender.path.parameters, [](const auto& parameter) { return extension_of(parameter) == "AUTH"; });
    auto& address = sender.path.address;
    try {
        Mailbox::parse(address);
    } catch (const BadValue& fault) {
        const auto harmless = harmless_form_of(address);
        if (!harmless) {
            const Reply reply{553, "5.1.7", format("Bad sender address: {}", fault.what())};
            gateway.log_refusal(setup, peer.request(setup, "MAIL", address), reply.verdict("syntax.sender"));
            throw Refusal(reply);
        }
        address = *harmless;
    }
    return sender;
}

/// The server does not know that the domain is its own, which says nothing of the recipient.
bool denies_relaying(const Forwarder::Answer& answer, const std::string& address) {
    const auto words = lowercase(ireplace(answer.reply.text, address, ""));
    // Postfix has "User unknown in relay recipient table".
    return answer.reply.code >= 500 && answer.reply.status != "5.1.1" && contains(words, "relay") &&
           !contains(words, "unknown");
}

Verdict verdict_of(const Forwarder::Answer& refusal) {
    return refusal.reply.verdict(std::string(refusal.server_failed ? "server.down" : refused_by_server));
}

} // namespace

std::uint64_t size_limit(const GatewaySettings& settings, const ServerOffers& offers) {
    if (offers.max_size == 0) return settings.max_message_size;
    return std::min<std::uint64_t>(settings.max_message_size,
                                   offers.max_size - std::min(header_room, offers.max_size / 2));
}

Reply too_large(std::uint64_t limit) {
    return Reply::over_limit(552, "5.3.4", format("The message size is over {} bytes", limit),
                             "GatewayMaxMessageSize, or the mail server's limit");
}

Transfer::Transfer(Gateway& gateway, const Setup& setup, Peer& peer, const PathArgument& sender)
    : gateway_(gateway), setup_(setup), peer_(peer), sender_(for_the_server(gateway, setup, peer, sender)),
      transaction_(gateway, setup, peer.request(setup, "MAIL", sender.path.address),
                   Quarantine(setup.settings()).folder(), run_early_tests(gateway, setup, peer, sender.path.address)) {}

Reply Transfer::add_recipient(const PathArgument& argument) {
    if (const int most = setup_.gateway().max_recipients;
        std::max<std::ptrdiff_t>(std::ssize(transaction_.recipients()), transaction_.refused_recipients()) >= most) {
        auto reply = Reply::over_limit(452, "4.5.3", "Too many recipients", "GatewayMaxRecipients");
        // Nothing else bounds these, so a client could fill the disk with them.
        if (over_limit_ < most) {
            ++over_limit_;
            gateway_.log_refusal(setup_, transaction_.request_for(argument.path.address),
                                 reply.verdict("limit.recipients"));
        }
        return reply;
    }
    const auto verdict = transaction_.add_recipient(
        argument.path, argument.had_route,
        [this](auto& path, const auto& mailbox, bool is_needless) { return offer(path, mailbox, is_needless); });
    return verdict.refuses() ? Reply::of(verdict) : Reply{250, "2.1.5", "Recipient accepted"};
}

std::optional<Transaction::Objection> Transfer::offer(SmtpPath& path, const std::optional<Mailbox>& mailbox,
                                                      bool is_needless) {
    // The server gets the address that was judged. Only SMTPUTF8 mail keeps its U-labels, which it may need.
    if (mailbox && (is_ascii(path.address) || !sender_.parameter("SMTPUTF8"))) path.address = mailbox->wire();
    peer_.look_up_name(setup_);
    if (is_needless) return std::nullopt;
    const auto servers = servers_for(setup_.gateway(), path.address);
    if (servers.empty()) {
        const std::string fault = "a recipient's domain has no GatewayRoute, and GatewayForward is not set";
        gateway_.warn(fault);
        return Transaction::Objection{Reply::of_refusal({}).verdict("route.none"), fault};
    }
    auto& forwarder =
        forwarders_
            .try_emplace(servers, gateway_, setup_.service, servers, peer_.client, sender_.path, transaction_.id())
            .first->second;
    if (chosen_ != nullptr && chosen_ != &forwarder)
        return Transaction::Objection{Verdict::of_separate_message("route"),
                                      "its domain has other servers than the recipients before it"};
    const auto answer = forwarder.offer(path);
    if (answer.server_failed) gateway_.warn(answer.detail);
    if (!setup_.gateway().routes.empty() && denies_relaying(answer, path.address)) {
        gateway_.warn(answer.detail + "; add the domain to that server, or correct GatewayRoute");
        return Transaction::Objection{Reply::of_refusal({}).verdict("route.wrong"), answer.detail};
    }
    if (!answer.reply.positive()) return Transaction::Objection{verdict_of(answer), answer.detail};
    chosen_ = &forwarder;
    return std::nullopt;
}

Reply Transfer::finish(const std::function<bool()>& client_waits) {
    try {
        return Reply::of(transaction_.decide().refusal ? transaction_.conclude() : dispatch(client_waits));
    } catch (const DiskError& fault) {
        return Reply::of(transaction_.conclude(fault));
    }
}

Verdict Transfer::dispatch(const std::function<bool()>& client_waits) {
    const auto& recipients = transaction_.recipients();
    const auto message = transaction_.outgoing(received_header(
        peer_.client, peer_.tls, setup_.own_name, transaction_.id(),
        recipients.size() == 1 ? recipients.front().path.address : "", sender_.parameter("SMTPUTF8").has_value()));
    const auto untagged = paths_with(Fate::deliver);
    const auto tagged = paths_with(Fate::tag);
    // It will send the message again, so passing this copy on would make two.
    const auto abandoned = Reply{451, "4.4.2", "The client hung up before the reply"}.verdict("client.gone");
    if (!client_waits()) return transaction_.conclude("", abandoned);

    // Holding comes first, because it can be taken back and a delivery cannot.
    transaction_.hold(peer_.client, sender_.path, message);
    if (untagged.empty() && tagged.empty()) return transaction_.conclude();
    const auto answer = untagged.empty() ? chosen_->deliver(tagged, with_tag(message), client_waits)
                                         : chosen_->deliver(untagged, message, client_waits);
    if (answer.reply.positive() && !untagged.empty() && !tagged.empty())
        return transaction_.conclude(format("{}; the tagged copy: {}", answer.detail, follow_with_tagged(message)));
    if (answer.reply.positive()) return transaction_.conclude(answer.detail);
    if (answer.server_failed && !client_waits()) return transaction_.conclude("", abandoned);
    if (answer.server_failed) gateway_.warn(answer.detail);
    return transaction_.conclude(answer.detail, verdict_of(answer));
}

std::string Transfer::follow_with_tagged(const MessageBytes& message) {
    const auto answer = chosen_->deliver(paths_with(Fate::tag), with_tag(message), [] { return true; });
    if (!answer.reply.positive()) {
        transaction_.hold_tagged(peer_.client, sender_.path, message);
        gateway_.warn(format("the tagged copy of {} is in the quarantine: {}", transaction_.id(), answer.detail));
    }
    return answer.detail;
}

std::vector<SmtpPath> Transfer::paths_with(Fate fate) const {
    std::vector<SmtpPath> paths;
    for (const auto& recipient : transaction_.recipients())
        if (recipient.fate == fate) paths.push_back(recipient.path);
    return paths;
}

MessageBytes Transfer::with_tag(const MessageBytes& message) const {
    return message.with_headers(join(transaction_.headers_of_tag(), "\r\n") + "\r\n");
}

} // namespace wcsap::gateway
