#include "wcsap/core/enum_names.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/tools/logs/call_summary.h"
#include "wcsap/web/owners.h"
#include "wcsap/web/pages/mail_actions.h"
#include "wcsap/web/pages/pages.h"
#include "wcsap/web/pages/wording.h"

#include <algorithm>

namespace wcsap::web {
namespace {

using Order = HeldQuery::Order;
using Status = ActionResult::Status;

constexpr auto order_names = enum_names<Order>("date", "subject", "sender", "recipient");
constexpr std::size_t page_size = 50;

HeldQuery query_of(const Visit& visit) {
    const auto order = order_names.find(visit.field("sort")).value_or(Order::date);
    const auto page = std::clamp<std::int64_t>(parse_integer(visit.field("page")).value_or(1), 1, 1'000'000);
    return {.whose = whose_mail(visit),
            .state = visit.field("box") == "junk" ? HoldState::junked : HoldState::held,
            .search = std::string(trim(visit.field("q")).substr(0, 200)),
            .order = order,
            .descending = visit.request.has("dir") ? visit.field("dir") == "desc" : order == Order::date,
            .offset = static_cast<std::size_t>(page - 1) * page_size,
            .limit = page_size};
}

std::string link_to(const HeldQuery& query) {
    const bool by_date = query.order == Order::date;
    return url("/mail", {{"box", query.state == HoldState::junked ? "junk" : ""},
                         {"q", query.search},
                         {"sort", by_date ? "" : std::string(order_names.of(query.order))},
                         {"dir", query.descending == by_date ? ""
                                 : query.descending          ? "desc"
                                                             : "asc"},
                         {"page", query.offset == 0 ? "" : std::to_string(query.offset / page_size + 1)}});
}

std::string link_at(HeldQuery query, std::size_t offset) {
    query.offset = offset;
    return link_to(query);
}

View column(HeldQuery query, Order order, std::string_view label) {
    const auto* sorted = query.order != order ? "" : query.descending ? "descending" : "ascending";
    query.descending = query.order == order ? !query.descending : order == Order::date;
    query.order = order;
    return {{"label", label}, {"name", order_names.of(order)}, {"href", link_at(query, 0)}, {"sorted", sorted}};
}

View row_view(const HeldRow& row, const std::string& here, const Whose& whose) {
    const auto others = row.recipients.size() > 1 ? format("+{}", row.recipients.size() - 1) : "";
    return {{"id", row.id},
            {"href", url("/mail/message", {{"id", row.id}, {"back", here == "/mail" ? "" : here}})},
            {"subject", row.subject},
            {"sender", sender_text(row.sender)},
            {"recipient", row.recipients.empty() ? "" : row.recipients.front()},
            {"others", others},
            {"is_own", row.recipients.size() == 1 && recipient_key(row.recipients.front()) == whose.recipient},
            {"client", row.client},
            {"network", contains(row.client, ":") ? "/64" : "/24"},
            {"test", row.test},
            {"reason", row.reason},
            {"dangerous", row.dangerous},
            {"time", brief_time(row.received)}};
}

struct MailAction {
    std::string_view name;
    std::string_view verb;
    std::string_view past;
    ActionResult (Quarantine::*run)(std::string_view, const Whose&) const;
    /// What the sender becomes in the recipient's own list.
    std::string_view listed_as{};
};

constexpr auto actions = std::to_array<MailAction>({
    {"release", "release", "released", &Quarantine::release},
    {"release-anyway", "release", "released", &Quarantine::release},
    {"junk", "junk", "moved to junk", &Quarantine::junk},
    {"recover", "recover", "moved back to held mail", &Quarantine::recover},
    {"release-allow", "release", "released", &Quarantine::release, "allow"},
    {"junk-block", "junk", "moved to junk", &Quarantine::junk, "block"},
});

std::string why_not(const Visit& visit, const ActionResult& result) {
    if (!visit.is_admin() || result.status == Status::not_found) return why_not_for_recipient(result);
    return result.status == Status::forbidden ? "it is dangerous, so open it to release it" : visit.shown(result.text);
}

ActionResult carry_out(Visit& visit, const MailAction& action, const std::string& id) {
    const Quarantine quarantine(visit.settings());
    // A virus must not go out because "select all" has ticked it.
    if (action.name == "release" && visit.is_admin())
        if (const auto opened = quarantine.open(id, whose_mail(visit)); opened && opened->held.dangerous)
            return {Status::forbidden};
    auto whose = whose_mail(visit);
    // For the recipients that the list which it came from has shown.
    if (contains(visit.field("back"), "box=junk")) whose.released_first = HoldState::junked;
    auto result = (quarantine.*action.run)(id, whose);
    record_action(visit, action.verb, id, result);
    return result;
}

} // namespace

Whose whose_mail(const Visit& visit) {
    return visit.is_admin() ? Whose::everyone() : Owners(visit.accounts()).mail_of(visit.account().name);
}

HttpReply mail_page(Visit& visit) {
    const auto query = query_of(visit);
    const auto found = Quarantine(visit.settings()).list(query);
    if (found.rows.empty() && query.offset > 0 && query.offset >= found.total)
        return visit.redirect(link_at(query, found.total == 0 ? 0 : (found.total - 1) / page_size * page_size));
    const auto here = link_to(query);
    const bool junk = query.state == HoldState::junked;
    View::List rows;
    for (const auto& row : found.rows) rows.push_back(row_view(row, here, query.whose));
    const auto end = query.offset + found.rows.size();
    const auto number = [](std::size_t count) { return tools::grouped(static_cast<std::int64_t>(count)); };
    return visit.page(
        "mail", junk ? "Junk" : "Held mail",
        {{"junk", junk},
         {"q", query.search},
         {"here", here},
         {"kept",
          lifetime_text(junk ? visit.settings().gateway.junk_lifetime : visit.settings().gateway.held_lifetime)},
         {"columns", View::List{column(query, Order::subject, "Subject"), column(query, Order::sender, "From"),
                                column(query, Order::recipient, "To"), column(query, Order::date, "Date")}},
         {"any", !rows.empty()},
         {"rows", std::move(rows)},
         {"range", format("{}–{} of {}", number(query.offset + 1), number(end), number(found.total))},
         {"previous", query.offset > 0 ? link_at(query, query.offset - page_size) : ""},
         {"next", end < found.total ? link_at(query, end) : ""}});
}

HttpReply act_on_mail(Visit& visit) {
    const auto back = local_url(visit.field("back"), "/mail");
    const auto* action = std::find_if(actions.begin(), actions.end(),
                                      [name = visit.field("do")](const auto& known) { return known.name == name; });
    const auto ids = visit.request.all("id");
    if (action == actions.end()) throw BadValue("there is no such action");
    if (ids.size() > (action->listed_as.empty() ? page_size : 1)) throw BadValue("too many messages are chosen");
    if (ids.empty()) return visit.redirect(back, {"Tick at least one message first.", true});

    std::string listed;
    if (!action->listed_as.empty()) {
        if (visit.is_admin()) throw BadValue("only a recipient can put a sender on their own list");
        const auto held = open_message(visit, ids.front()).held;
        if (!can_list_sender(held))
            throw BadValue("this sender cannot be put on a list; choose the plain action instead");
        listed = format(" {} is now {}ed.", list_sender(visit, held, action->listed_as), action->listed_as);
    }
    std::size_t done = 0;
    std::string fault;
    // A server that is down would make each message wait in turn.
    const auto deadline = deadline_in(1min);
    for (auto id = ids.begin(); id != ids.end() && SteadyClock::now() < deadline; ++id) {
        const auto result = carry_out(visit, *action, *id);
        if (result.done()) ++done;
        if (!result.done() && fault.empty()) fault = why_not(visit, result);
    }
    const auto messages = [](std::size_t count) {
        return tools::count_of(static_cast<std::int64_t>(count), "message");
    };
    auto text = done > 0 ? format("{} {}.", messages(done), action->past) : "";
    if (done < ids.size())
        text += format(" {} not {}: {}.", messages(ids.size() - done), action->past,
                       fault.empty() ? "the mail server is slow, so try again" : fault);
    return visit.redirect(back, {std::string(trim(text + listed)), done < ids.size()});
}

} // namespace wcsap::web
