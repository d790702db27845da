#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/message/message_view.h"
#include "wcsap/net/system.h"
#include "wcsap/web/digest/choices.h"
#include "wcsap/web/digest/links.h"
#include "wcsap/web/durable_file.h"
#include "wcsap/web/owners.h"
#include "wcsap/web/pages/mail_actions.h"
#include "wcsap/web/pages/pages.h"
#include "wcsap/web/pages/wording.h"

#include <algorithm>

namespace wcsap::web {
namespace {

/// Enough to recognise a message by.
constexpr std::size_t longest_preview = 2000;

enum class LinkTo { message, choice };

/// All rights come from the link. Whoever may be logged in has no part in them.
Grant checked_grant(const Visit& visit, LinkTo target) {
    const auto key = LinkKey::find(visit.settings().general.data_folder);
    const auto grant = key ? key->read(visit.field("t")) : std::nullopt;
    if (!grant || grant->message_id.empty() != (target == LinkTo::choice))
        throw HttpError(404, "This link is not valid. If you copied it, see that you have all of it.");
    if (wall_time() >= grant->expires)
        throw HttpError(410, "This link has expired. Log in if you have an account, or ask the postmaster.");
    return *grant;
}

std::string audit_name(const Grant& grant) { return "link:" + grant.mailbox; }

/// The one message that a link reaches, as its mailbox may see it.
struct LinkedMessage {
    Grant grant;
    Whose whose;
    std::optional<OpenedMessage> opened;

    explicit LinkedMessage(const Visit& visit)
        : grant(checked_grant(visit, LinkTo::message)), whose(Owners(visit.accounts()).mail_of(grant.mailbox)),
          opened(Quarantine(visit.settings()).open(grant.message_id, whose)) {}
};

HttpReply last_word(Visit& visit, const std::string& title, const std::string& text) {
    return visit.page("outcome", title, {{"text", text}});
}

HttpReply held_form(Visit& visit, const LinkedMessage& linked, Notice notice) {
    if (!linked.opened)
        return last_word(visit, "No longer held", "This message has been released already, or has been deleted.");
    const auto& held = linked.opened->held;
    const auto message = view_message(linked.opened->bytes, longest_preview);
    Strings addresses;
    for (const auto& recipient : held.recipients) addresses.push_back(recipient.path.address);
    const auto is_junk = [](const HeldRecipient& recipient) { return recipient.state == HoldState::junked; };
    return visit.page("held", "Held message",
                      {{"t", visit.field("t")},
                       {"subject", held.subject},
                       {"from", message.header("From")},
                       {"sender", sender_text(held.sender.address)},
                       {"to", join(addresses, ", ")},
                       {"received", day_and_time(held.received)},
                       {"reason", visit.shown(held.recipients.at(0).reason)},
                       {"dangerous", held.dangerous},
                       {"is_junk", std::all_of(held.recipients.begin(), held.recipients.end(), is_junk)},
                       {"may_allow", can_list_sender(held)},
                       {"text", held.dangerous ? "" : trim(message.text)},
                       {"is_cut", message.text_is_cut}},
                      std::move(notice));
}

HttpReply choice_form(Visit& visit, const Grant& grant) {
    const bool off = DigestChoices(visit.settings().general.data_folder).turned_off().contains(grant.mailbox);
    return visit.page("digest", off ? "Digests are off" : "Digests are on",
                      {{"t", visit.field("t")}, {"mailbox", grant.mailbox}, {"off", off}});
}

} // namespace

HttpReply held_page(Visit& visit) { return held_form(visit, LinkedMessage(visit), {}); }

HttpReply release_by_link(Visit& visit) {
    const LinkedMessage linked(visit);
    const auto action = visit.field("do");
    if (action != "release" && action != "release-allow") throw BadValue("there is no such action");
    if (!linked.opened) return held_form(visit, linked, {});
    const auto& held = linked.opened->held;
    if (held.dangerous) throw HttpError(403, "This message is dangerous, so only the postmaster can release it.");
    const auto who = audit_name(linked.grant);
    const auto result = Quarantine(visit.settings()).release(held.id, linked.whose);
    record_action(visit, "release", held.id, result, who);
    if (!result.done())
        return held_form(visit, LinkedMessage(visit),
                         complaint("it was not released: " + why_not_for_recipient(result)));
    std::string text = "The message is on its way to your inbox.";
    try {
        if (action == "release-allow")
            text += format(" From now on, {} is allowed.", list_sender(visit, held, "allow", who));
    } catch (const BadValue& fault) {
        text += format(" The sender was not allowed: {}.", fault.what());
    } catch (const WriteError& fault) {
        visit.site.runtime.warn(format("web: {}", fault.what()));
        text += " The sender was not allowed, because of a fault on our side.";
    }
    return last_word(visit, "Released", text);
}

HttpReply digest_page(Visit& visit) { return choice_form(visit, checked_grant(visit, LinkTo::choice)); }

HttpReply choose_by_link(Visit& visit) {
    const auto grant = checked_grant(visit, LinkTo::choice);
    const auto action = visit.field("do");
    if (action != "on" && action != "off") throw BadValue("there is no such action");
    DigestChoices(visit.settings().general.data_folder).set(grant.mailbox, action == "on");
    visit.audit("digest." + action, {grant.mailbox}, audit_name(grant));
    return choice_form(visit, grant);
}

} // namespace wcsap::web
