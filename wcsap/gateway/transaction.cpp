#include "wcsap/gateway/transaction.h"

#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/gateway/directory.h"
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

Strings test_names_of(const Chain& chain) {
    Strings names;
    for (const auto& link : chain.links()) names.push_back(link.name);
    return names;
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
    : gateway_(gateway), setup_(std::move(setup)), peer_(peer), sender_(without_auth(std::move(sender))),
      id_(new_call_id()), scratch_folder_(Quarantine(setup_.settings()).folder()),
      forwarder_(gateway.pool(), setup_.service, peer.client, sender_.path, id_) {
    const auto& address = sender_.path.address;
    const auto request = peer_.request(setup_, "MAIL", address);
    if (const auto fault = Envelope::parse(request).sender_fault; !fault.empty() && !setup_.settings().chain.monitor)
        refuse(request, {553, "5.1.7", "Bad sender address: " + fault}, "syntax.sender");
    run_early_tests(gateway_, setup_, peer_, address);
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

Reply Transaction::add_recipient(const PathArgument& argument) {
    if (std::max<std::ptrdiff_t>(std::ssize(recipients_), refused_) >= setup_.gateway().max_recipients)
        return Reply::over_limit(452, "4.5.3", "Too many recipients", "GatewayMaxRecipients");
    try {
        recipients_.push_back(admit(argument));
        return {250, "2.1.5", "Recipient accepted"};
    } catch (const Refusal& refusal) {
        ++refused_;
        return refusal.reply;
    }
}

Transaction::Recipient Transaction::admit(const PathArgument& argument) {
    Recipient recipient{argument.path, peer_.request(setup_, "RCPT", sender_.path.address)};
    auto& request = recipient.request;
    request.set(Parameter::rcpt, argument.path.address);
    request.set(Parameter::trcpt, std::to_string(std::ssize(recipients_) + refused_));
    request.set(Parameter::brcpt, std::to_string(refused_));

    // RFC 5321 4.1.1.3: the one address that needs no domain.
    if (iequals(argument.path.address, "postmaster") && !argument.had_route) {
        run_chain(recipient, true);
        check_existence(recipient, std::nullopt);
        return recipient;
    }
    Mailbox mailbox;
    try {
        mailbox = Mailbox::parse(argument.path.address);
        if (mailbox.is_null()) throw BadValue("it is empty");
    } catch (const BadValue& fault) {
        refuse(request, {501, "5.1.3", format("Bad recipient address: {}", fault.what())}, "syntax.recipient");
    }
    // The server gets the address that was judged. Only SMTPUTF8 mail keeps its U-labels, which it may need.
    if (is_ascii(argument.path.address) || !sender_.parameter("SMTPUTF8")) recipient.path.address = mailbox.wire();
    const bool is_ours = check_relaying(argument, mailbox, request);
    const bool is_postmaster = is_ours && iequals(mailbox.local, "postmaster");
    run_chain(recipient, is_postmaster);
    const bool ask_directory = is_ours && !is_postmaster && !setup_.gateway().ldap_servers.empty();
    check_existence(recipient, ask_directory ? std::optional(mailbox) : std::nullopt);
    return recipient;
}

bool Transaction::check_relaying(const PathArgument& argument, const Mailbox& mailbox, const Request& request) {
    const Reply local_fault = Reply::of(Verdict::local_fault("configuration"));
    if (setup_.settings().access.recipient_list.empty())
        refuse(request, local_fault, "relay.unknown", "RecipientList is not set");
    std::optional<AccessLists::Hit> policy;
    try {
        policy = setup_.service->engine().access().recipient_policy(mailbox);
    } catch (const IndexDamaged& fault) {
        gateway_.runtime().warn(fault.what());
        refuse(request, local_fault, "relay.unknown", fault.what());
    }
    if (!peer_.is_authenticated()) {
        // The server trusts us, and might send such an address on to whatever host it names.
        if (argument.had_route || mailbox.local.find_first_of("%!@") != std::string::npos)
            refuse(request, {550, "5.7.1", "Relaying denied: the address holds a route"}, "relay.route");
        if (!policy)
            refuse(request, {550, "5.7.1", format("Relaying denied: mail for {} is not taken here", mailbox.domain)},
                   "relay.denied", "RecipientList has neither the address nor its domain");
    }
    if (policy && policy->effect == AccessEntry::Effect::nak)
        refuse(request, {550, "5.1.1", format("Mail for {} is not taken here", mailbox.wire())}, "access.nak",
               format("{}: {} =nak", policy->place, policy->pattern));
    return policy.has_value();
}

void Transaction::run_chain(Recipient& recipient, bool is_postmaster) {
    const bool unfiltered = is_postmaster && !setup_.gateway().filter_postmaster;
    const auto tests = test_names_of(setup_.service->engine().chain());
    const auto rbl = std::find(tests.begin(), tests.end(), "RBL");
    const bool rbl_is_late = rbl != tests.end() && setup_.gateway().late_rbl != Treatment::off;
    auto request = recipient.request;
    if (unfiltered || rbl_is_late) request.only_tests = {"ACCESS"};
    if (!unfiltered && rbl_is_late)
        std::copy_if(tests.begin(), tests.end(), std::back_inserter(request.only_tests),
                     [](const auto& test) { return test != "RBL" && test != "ACCESS"; });
    const auto record = gateway_.runtime().decide(request, "gateway");
    if (record.verdict.refuses()) throw Refusal(Reply::of(record.verdict));

    const auto& verdict = record.judgement();
    if (verdict.action == Action::quarantine)
        recipient.ruling = {
            verdict.test,
            {{.code = verdict.cause, .text = verdict.reason, .setting = verdict.setting}, Treatment::quarantine}};
    recipient.trusted = unfiltered || confers_trust(verdict);
    recipient.awaits_rbl =
        rbl_is_late && !unfiltered && !peer_.is_authenticated() && std::find(tests.begin(), rbl, verdict.test) == rbl;
    for (const auto& header : record.headers) {
        const auto name = header.substr(0, header.find(':') + 1);
        const auto is_same = [&](const auto& known) { return known.starts_with(name); };
        // Released mail must not be marked for another quarantine.
        if (name != "X-WCSAP-Quarantine:" && std::none_of(headers_.begin(), headers_.end(), is_same))
            headers_.push_back(header);
    }
}

void Transaction::check_existence(const Recipient& recipient, const std::optional<Mailbox>& to_look_up) {
    try {
        if (to_look_up && !directory_has(setup_.gateway(), *to_look_up))
            refuse(recipient.request, {550, "5.1.1", format("There is no mailbox {} here", to_look_up->wire())},
                   "ldap.unknown");
    } catch (const DirectoryDown& fault) {
        gateway_.runtime().warn(fault.what());
        refuse(recipient.request, {451, "4.4.3", "The directory is not available, try again later"}, "ldap.down",
               fault.what());
    }
    peer_.look_up_name(setup_);
    if (to_look_up && is_held(recipient)) return;
    const auto answer = forwarder_.offer(recipient.path);
    if (answer.server_failed) gateway_.runtime().warn(answer.detail);
    if (!answer.reply.positive())
        refuse(recipient.request, answer.reply, answer.server_failed ? "server.down" : "server.refused", answer.detail);
}

} // namespace wcsap::gateway
