#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/web/pages/pages.h"
#include "wcsap/web/personal_lists.h"

namespace wcsap::web {
namespace {

using Effect = AccessEntry::Effect;

constexpr std::string_view allow_if_spf = "allow-if-spf";

/// The visitor, or whom the postmaster names.
std::string owner_of(const Visit& visit) {
    auto owner = visit.request.has("for") ? account_name(visit.field("for")) : visit.account().name;
    if (owner != visit.account().name && !visit.is_admin()) throw HttpError(403, "That is not your list.");
    if (!contains(owner, "@")) throw HttpError(404, "Only a mail address has a list of its own.");
    return owner;
}

/// Nothing unless the site's lists leave the choice to this recipient.
std::optional<bool> is_filtered(const Visit& visit, const std::string& owner) {
    const auto policy = visit.service().engine().access().recipient_policy(Mailbox::parse(owner));
    return !policy || policy->effect == Effect::nak ? std::nullopt : std::optional(policy->effect == Effect::filt);
}

HttpReply list_form(Visit& visit, const std::string& owner, Notice notice) {
    View::List entries;
    for (const auto& entry : PersonalList(visit.settings().general.data_folder, owner).entries())
        entries.push_back({{"effect", name_of(entry.effect)},
                           {"label", entry.effect == Effect::allow   ? "Allowed"
                                     : entry.effect == Effect::block ? "Blocked"
                                                                     : "Held"},
                           {"needs_spf", entry.needs_spf},
                           {"subject", name_of(entry.subject)},
                           {"is_client", entry.subject == AccessEntry::Subject::client},
                           {"pattern", entry.pattern.empty() ? "<>" : entry.pattern}});
    const auto filtered = is_filtered(visit, owner);
    return visit.page("list", "Allow and block",
                      {{"owner", owner},
                       {"may_choose", filtered.has_value()},
                       {"filtered", filtered.value_or(true)},
                       {"typed", visit.field("pattern")},
                       {"typed_spf", visit.field("effect") == allow_if_spf},
                       {"typed_block", visit.field("effect") == "block"},
                       {"typed_hold", visit.field("effect") == "quarantine"},
                       {"typed_client", visit.field("subject") == "client"},
                       {"any", !entries.empty()},
                       {"entries", std::move(entries)}},
                      std::move(notice));
}

std::string carry_out(Visit& visit, const std::string& owner) {
    const PersonalList list(visit.settings().general.data_folder, owner);
    const auto action = visit.field("do");
    const auto subject = visit.field("subject");
    const auto pattern = visit.field("pattern");
    if (action == "add") {
        const bool needs_spf = visit.field("effect") == allow_if_spf;
        const auto entry =
            checked_entry(needs_spf ? "allow" : visit.field("effect"), subject, pattern, owner, needs_spf);
        list.add(entry);
        visit.audit("list.add", {entry.text()});
        return format("{} is on the list.", entry.pattern);
    }
    if (action == "remove") {
        if (!list.remove(subject, pattern)) throw BadValue("that entry is not on the list");
        visit.audit("list.remove", {owner, subject, pattern});
        return format("{} is off the list.", pattern);
    }
    if (action != "filter-on" && action != "filter-off") throw BadValue("there is no such action");
    if (!is_filtered(visit, owner)) throw BadValue("the postmaster has not left this choice to the address");
    const bool on = action == "filter-on";
    list.set_filtering(on);
    visit.audit("list.filtering", {owner, on ? "on" : "off"});
    return on ? "Filtering is on." : "Filtering is off.";
}

} // namespace

HttpReply list_page(Visit& visit) { return list_form(visit, owner_of(visit), {}); }

HttpReply change_list(Visit& visit) {
    const auto owner = owner_of(visit);
    try {
        const auto text = carry_out(visit, owner);
        visit.site.runtime.reload();
        return visit.redirect(url("/list", {{"for", owner == visit.account().name ? "" : owner}}), {text});
    } catch (const BadValue& fault) {
        return list_form(visit, owner, complaint(fault.what()));
    }
}

} // namespace wcsap::web
