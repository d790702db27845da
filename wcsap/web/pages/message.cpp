#include "wcsap/core/domain.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/message/message_view.h"
#include "wcsap/tools/logs/call_summary.h"
#include "wcsap/web/letters.h"
#include "wcsap/web/pages/pages.h"
#include "wcsap/web/pages/wording.h"

#include <algorithm>

namespace wcsap::web {
namespace {

bool is_in_state(const HeldMessage& held, HoldState state) {
    return std::any_of(held.recipients.begin(), held.recipients.end(),
                       [&](const auto& recipient) { return recipient.state == state; });
}

View::List recipient_views(const Visit& visit, const HeldMessage& held) {
    View::List views;
    for (const auto& recipient : held.recipients)
        views.push_back({{"address", recipient.path.address},
                         {"state", name_of(recipient.state)},
                         {"test", recipient.test},
                         {"reason", visit.shown(recipient.reason)}});
    return views;
}

HttpReply abuse_form(Visit& visit, const HeldMessage& held, const AbuseReport& report, Notice notice) {
    View::List types;
    for (const auto type : AbuseReport::types) types.push_back({{"type", type}, {"chosen", type == report.type}});
    return visit.page("abuse", "Report abuse",
                      {{"id", held.id},
                       {"subject", held.subject},
                       {"client", held.client.address.text()},
                       {"from", report.from},
                       {"to", report.to},
                       {"note", report.note},
                       {"types", std::move(types)},
                       {"headers_only", report.headers_only},
                       {"may_enclose", may_enclose(held)},
                       {"can_send", can_send_mail(visit.settings())}},
                      std::move(notice));
}

} // namespace

OpenedMessage open_message(const Visit& visit, const std::string& id) {
    auto opened = Quarantine(visit.settings()).open(id, whose_mail(visit));
    if (!opened) throw HttpError(404, "That message is not here. It may have been released, or have expired.");
    return std::move(*opened);
}

HttpReply message_page(Visit& visit) {
    const auto opened = open_message(visit, visit.field("id"));
    const auto& held = opened.held;
    const auto message = view_message(opened.bytes);
    View::List headers;
    for (const auto& [name, value] : message.headers) headers.push_back({{"name", name}, {"value", value}});
    View::List attachments;
    for (const auto& part : message.attachments)
        attachments.push_back({{"name", part.name}, {"type", part.type}, {"size", brief_size(part.size)}});
    const auto& client = held.client;
    return visit.page("message", held.subject.empty() ? "(no subject)" : held.subject,
                      {{"id", held.id},
                       {"back", local_url(visit.field("back"), "/mail")},
                       {"from", message.header("From")},
                       {"sender", sender_text(held.sender.address)},
                       {"received", tools::short_time(held.received)},
                       {"size", brief_size(held.size)},
                       {"client", client.address.text()},
                       {"network", client.address.is_v6() ? "/64" : "/24"},
                       {"client_name", client.name},
                       {"helo", client.helo},
                       {"log", url("/log", {{"q", client.address.text()}, {"period", "30d"}})},
                       {"recipients", recipient_views(visit, held)},
                       {"dangerous", held.dangerous},

                       {"may_list", !visit.is_admin() && !held.sender.address.empty()},
                       {"is_held", is_in_state(held, HoldState::held)},
                       {"is_junk", is_in_state(held, HoldState::junked)},
                       {"text", message.text},
                       {"from_html", message.text_is_from_html},
                       {"is_cut", message.text_is_cut},
                       {"has_attachments", !attachments.empty()},
                       {"attachments", std::move(attachments)},
                       {"headers", std::move(headers)}});
}

HttpReply abuse_page(Visit& visit) {
    const auto held = open_message(visit, visit.field("id")).held;
    const auto& name = held.client.name;
    // RFC 2142's mailbox, and only at a confirmed name: the sender's domain may be forged.
    return abuse_form(visit, held,
                      {.from = own_address(visit.settings(), held.recipients.at(0).path.address),
                       .to = name.empty() ? "" : "abuse@" + registered_domain(name),
                       .type = held.dangerous ? "virus" : "abuse"},
                      {});
}

HttpReply report_abuse(Visit& visit) {
    const auto opened = open_message(visit, visit.field("id"));
    const auto& held = opened.held;
    const AbuseReport report{visit.field("from"), visit.field("to"), visit.field("type"), visit.field("note"),
                             visit.request.has("headers_only")};
    try {
        const auto letter = abuse_letter(report, held, opened.bytes);
        if (visit.field("do") != "send") {
            visit.audit("abuse.download", {held.id});
            return {200,
                    "message/rfc822",
                    letter.message,
                    {{"Content-Disposition", format("attachment; filename=\"abuse-{}.eml\"", held.id)}}};
        }
        if (!can_send_mail(visit.settings())) throw BadValue("set WebMailServer to send reports from here");
        if (const auto reply = send_letter(visit.settings(), letter); !reply.positive())
            throw BadValue("the mail server did not take the report: " + reply.summary());
        visit.audit("abuse.send", {held.id, letter.to});
        return visit.redirect(url("/mail/message", {{"id", held.id}}), {format("The report went to {}.", letter.to)});
    } catch (const BadValue& fault) {
        return abuse_form(visit, held, report, complaint(fault.what()));
    }
}

} // namespace wcsap::web
