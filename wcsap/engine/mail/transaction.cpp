#include "wcsap/engine/mail/transaction.h"

#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/directory/directory.h"
#include "wcsap/engine/front_ends.h"
#include "wcsap/engine/gateway_stages.h"
#include "wcsap/engine/recipient_check.h"

#include <algorithm>

namespace wcsap {

Transaction::Transaction(Desk& desk, MailSetup setup, Request sender, std::string scratch_folder,
                         std::vector<TestReport> earlier)
    : desk_(desk), setup_(std::move(setup)), sender_(std::move(sender)), scratch_folder_(std::move(scratch_folder)),
      earlier_(std::move(earlier)), id_(new_call_id()) {
    const bool has_name = contains(setup_.own_name, ".") || !setup_.settings().daemon.local_name.empty();
    if (has_name && !sender_.given(Parameter::ldn)) sender_.set(Parameter::ldn, setup_.own_name);
}

Transaction::~Transaction() = default;

bool Transaction::is_gateway() const { return desk_.front_end() == front_ends::gateway; }

Request Transaction::request_for(const std::string& address) const {
    auto request = sender_;
    request.set(Parameter::state, stages::state_of(stages::Stage::rcpt));
    request.set(Parameter::rcpt, address);
    request.set(Parameter::data, "1");
    if (!sender_.given(Parameter::trcpt))
        request.set(Parameter::trcpt, std::to_string(std::ssize(recipients_) + refused_recipients()));
    if (!sender_.given(Parameter::brcpt)) request.set(Parameter::brcpt, std::to_string(refused_));
    return request;
}

Verdict Transaction::add_recipient(SmtpPath path, bool had_route, const Offer& offer) {
    auto verdict = admit(std::move(path), had_route, offer);
    if (verdict.refuses()) ++(verdict.asks_for_separate_message() ? sent_apart_ : refused_);
    return verdict;
}

Verdict Transaction::admit(SmtpPath path, bool had_route, const Offer& offer) {
    const auto& engine = setup_.service->engine();
    auto request = request_for(path.address);
    const auto check =
        is_gateway() ? RecipientCheck::of(engine, request, had_route) : RecipientCheck::behind_server(engine, request);
    if (const auto& refusal = check.refusal) {
        auto call = call_of_refusal(request, *refusal, check.detail);
        if (refusal->action == Action::defer) call.warnings.push_back(check.detail);
        if (check.is_refused_by_list())
            desk_.log_call(setup_, std::move(call));
        else
            desk_.log_own(setup_, std::move(call));
        return *refusal;
    }

    auto asked = request;
    asked.only_tests = stages::recipient_tests(engine, check.is_postmaster);
    const auto call = judge_envelope(asked);
    desk_.log_call(setup_, call);
    if (call.verdict.refuses()) return call.verdict;
    keep_headers(call.headers);

    std::variant<bool, Objection> known = false;
    if (check.mailbox && check.is_ours && !check.is_postmaster && !setup_.gateway().ldap_servers.empty())
        known = ask_directory(request, *check.mailbox);
    std::optional<Objection> objection;
    if (const auto* unknown = std::get_if<Objection>(&known))
        objection = *unknown;
    else if (offer)
        objection = offer(path, check.mailbox, std::get<bool>(known) && call.verdict.action == Action::quarantine);
    // Only the gateway can pass on two copies.
    if (const auto apart = objection || is_gateway() ? std::nullopt : shared_tag_.objection_to(call.verdict))
        objection = Objection{*apart};
    if (objection) {
        desk_.log_refusal(setup_, request, objection->verdict, objection->detail);
        return objection->verdict;
    }
    recipients_.push_back({std::move(path), std::move(request), stages::standing_after(engine, call)});
    progress_.push_back({.awaits_block_lists = stages::awaits_block_lists(call)});
    return call.verdict;
}

CallRecord Transaction::judge_envelope(const Request& request) {
    try {
        auto call = setup_.service->judge(Envelope::parse(request));
        call.tests.insert(call.tests.begin(), earlier_.begin(), earlier_.end());
        return call;
    } catch (const UsageError& fault) {
        return setup_.service->record_of_fault(request, "usage", {fault.what()});
    } catch (const std::exception& fault) {
        return setup_.service->record_of_fault(request, "internal", {fault.what()});
    }
}

/// One of each name.
void Transaction::keep_headers(const Strings& headers) {
    auto& kept = decision_.headers;
    for (const auto& header : headers) {
        const auto name = header.substr(0, header.find(':') + 1);
        const auto is_same = [&](const auto& known) { return known.starts_with(name); };
        // Released mail must not be marked for another quarantine, and a tag is not for every copy.
        if (name == "X-WCSAP-Quarantine:" || is_tag_header(header)) continue;
        if (std::none_of(kept.begin(), kept.end(), is_same)) kept.push_back(header);
    }
}

std::variant<bool, Transaction::Objection> Transaction::ask_directory(const Request& request, const Mailbox& mailbox) {
    Objection objection{
        Verdict::of_reply(550, "5.1.1", format("There is no mailbox {} here", mailbox.wire()), "ldap.unknown")};
    try {
        const auto presence = look_up_in_directory(setup_.gateway(), mailbox);
        if (presence == Presence::open)
            desk_.warn("LDAPServer refers to other servers for part of LDAPBase, so unknown recipients are left to the "
                       "mail server; in an Active Directory, ask the Global Catalog");
        if (presence != Presence::absent) return presence == Presence::present;
    } catch (const DirectoryDown& fault) {
        desk_.warn(fault.what());
        objection = {Verdict::of_reply(451, "4.4.3", "The directory is not available, try again later", "ldap.down"),
                     fault.what()};
    }
    if (!setup_.settings().chain.monitor) return objection;
    desk_.log_withheld(setup_, request, objection.verdict, objection.detail);
    return false;
}

} // namespace wcsap
