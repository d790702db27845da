#include "wcsap/gateway/transaction.h"

#include "wcsap/core/format.h"
#include "wcsap/directory/directory.h"
#include "wcsap/engine/gateway_stages.h"
#include "wcsap/engine/recipient_check.h"
#include "wcsap/gateway/odd_sender.h"
#include "wcsap/quarantine/quarantine.h"

#include <algorithm>

namespace wcsap::gateway {
namespace {

/// For the headers that we add.
constexpr std::uint64_t header_room = 2048;

/// AUTH= is a claim that we cannot vouch for (RFC 4954 5).
PathArgument without_auth(PathArgument sender) {
    std::erase_if(sender.path.parameters, [](const auto& parameter) { return extension_of(parameter) == "AUTH"; });
    return sender;
}

/// The site's or the recipient's own word for this mail, which SPF or a callback is not.
bool confers_trust(const Verdict& verdict) {
    return verdict.action == Action::accept &&
           (verdict.test == "ACCESS" || verdict.test == "FLT" || verdict.test == "RELAY");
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

Transaction::Transaction(Gateway& gateway, Setup setup, Peer& peer, PathArgument sender)
    : gateway_(gateway), setup_(std::move(setup)), peer_(peer), given_sender_(sender.path.address),
      sender_(admit_sender(without_auth(std::move(sender)))), id_(new_call_id()),
      scratch_folder_(Quarantine(setup_.settings()).folder()),
      forwarder_(gateway.pool(), setup_.service, peer.client, sender_.path, id_),
      early_(run_early_tests(gateway_, setup_, peer_, given_sender_)) {}

PathArgument Transaction::admit_sender(PathArgument sender) {
    const auto request = peer_.request(setup_, "MAIL", sender.path.address);
    const auto fault = Envelope::parse(request).sender_fault;
    if (fault.empty()) return sender;
    const bool is_tolerated = peer_.is_authenticated() || setup_.settings().chain.monitor;
    const auto harmless = is_tolerated ? harmless_form_of(sender.path.address) : std::nullopt;
    if (!harmless) refuse(request, {553, "5.1.7", "Bad sender address: " + fault}, "syntax.sender");
    sender.path.address = *harmless;
    return sender;
}

void Transaction::refuse(const Request& request, const Reply& reply, const std::string& cause,
                         const std::string& detail) {
    gateway_.log_refusal(setup_, request, reply.verdict(cause), detail);
    throw Refusal(reply);
}

void Transaction::log_refusal(const Reply& reply, const std::string& cause, const std::string& detail) {
    for (auto& recipient : recipients_) {
        recipient.request.set(Parameter::state, "DATA");
        gateway_.log_refusal(setup_, recipient.request, reply.verdict(cause), detail);
    }
}

void Transaction::log_withheld(const Reply& reply, const std::string& cause) {
    for (auto& recipient : recipients_) {
        recipient.request.set(Parameter::state, "DATA");
        gateway_.log_withheld(setup_, recipient.request, reply.verdict(cause));
    }
}

Request Transaction::request_for(const std::string& recipient) const {
    auto request = peer_.request(setup_, "RCPT", given_sender_);
    request.set(Parameter::rcpt, recipient);
    request.set(Parameter::trcpt, std::to_string(std::ssize(recipients_) + refused_));
    request.set(Parameter::brcpt, std::to_string(refused_));
    return request;
}

Reply Transaction::add_recipient(const PathArgument& argument) {
    if (const int most = setup_.gateway().max_recipients;
        std::max<std::ptrdiff_t>(std::ssize(recipients_), refused_) >= most) {
        auto reply = Reply::over_limit(452, "4.5.3", "Too many recipients", "GatewayMaxRecipients");
        // Nothing else bounds these, so a client could fill the disk with them.
        if (over_limit_ < most) {
            ++over_limit_;
            gateway_.log_refusal(setup_, request_for(argument.path.address), reply.verdict("limit.recipients"));
        }
        return reply;
    }
    try {
        recipients_.push_back(admit(argument));
        return {250, "2.1.5", "Recipient accepted"};
    } catch (const Refusal& refusal) {
        ++refused_;
        return refusal.reply;
    }
}

Transaction::Recipient Transaction::admit(const PathArgument& argument) {
    Recipient recipient{argument.path, request_for(argument.path.address)};
    const auto check = RecipientCheck::of(setup_.service->engine(), recipient.request, argument.had_route);
    if (const auto& refusal = check.refusal) {
        auto call = call_of_refusal(recipient.request, *refusal, check.detail);
        if (refusal->action == Action::defer) call.warnings.push_back(check.detail);
        if (check.is_refused_by_list())
            gateway_.log_call(setup_, std::move(call));
        else
            gateway_.log_own(setup_, std::move(call));
        throw Refusal(Reply::of(*refusal));
    }
    // The server gets the address that was judged. Only SMTPUTF8 mail keeps its U-labels, which it may need.
    if (check.mailbox && (is_ascii(argument.path.address) || !sender_.parameter("SMTPUTF8")))
        recipient.path.address = check.mailbox->wire();
    run_chain(recipient, check.is_postmaster);
    const bool is_for_directory = check.is_ours && !check.is_postmaster && !setup_.gateway().ldap_servers.empty();
    check_existence(recipient, is_for_directory ? check.mailbox : std::nullopt);
    return recipient;
}

void Transaction::run_chain(Recipient& recipient, bool is_postmaster) {
    auto request = recipient.request;
    request.only_tests = stages::recipient_tests(setup_.service->engine(), is_postmaster);
    const auto record = gateway_.runtime().decide(request, "gateway", early_);
    if (record.verdict.refuses()) throw Refusal(Reply::of(record.verdict));

    const auto& verdict = record.judgement();
    if (verdict.action == Action::quarantine)
        recipient.ruling = {
            verdict.test,
            {{.code = verdict.cause, .text = verdict.reason, .setting = verdict.setting}, Treatment::quarantine}};
    recipient.trusted = stages::is_unfiltered(setup_.settings(), is_postmaster) || confers_trust(verdict);
    recipient.awaits_rbl = stages::awaits_block_lists(record);
    for (const auto& header : record.headers) {
        const auto name = header.substr(0, header.find(':') + 1);
        const auto is_same = [&](const auto& known) { return known.starts_with(name); };
        // Released mail must not be marked for another quarantine.
        if (name != "X-WCSAP-Quarantine:" && std::none_of(headers_.begin(), headers_.end(), is_same))
            headers_.push_back(header);
    }
}

bool Transaction::ask_directory(const Request& request, const Mailbox& mailbox) {
    const auto object = [&](const Reply& reply, const std::string& cause, const std::string& detail) {
        if (!setup_.settings().chain.monitor) refuse(request, reply, cause, detail);
        gateway_.log_withheld(setup_, request, reply.verdict(cause), detail);
    };
    try {
        if (directory_has(setup_.gateway(), mailbox)) return true;
        object({550, "5.1.1", format("There is no mailbox {} here", mailbox.wire())}, "ldap.unknown", "");
    } catch (const DirectoryDown& fault) {
        gateway_.runtime().warn(fault.what());
        object({451, "4.4.3", "The directory is not available, try again later"}, "ldap.down", fault.what());
    }
    return false;
}

void Transaction::check_existence(const Recipient& recipient, const std::optional<Mailbox>& to_look_up) {
    const bool is_known = to_look_up && ask_directory(recipient.request, *to_look_up);
    peer_.look_up_name(setup_);
    if (is_known && is_held(recipient)) return;
    const auto answer = forwarder_.offer(recipient.path);
    if (answer.server_failed) gateway_.runtime().warn(answer.detail);
    if (!answer.reply.positive())
        refuse(recipient.request, answer.reply, answer.server_failed ? "server.down" : "server.refused", answer.detail);
}

} // namespace wcsap::gateway
