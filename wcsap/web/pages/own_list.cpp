#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/web/digest/choices.h"
#include "wcsap/web/owners.h"
#include "wcsap/web/pages/pages.h"
#include "wcsap/web/personal_lists.h"

namespace wcsap::web {
namespace {

using Effect = AccessEntry::Effect;

constexpr std::string_view allow_if_spf = "allow-if-spf";

Whose mail_of_account(const Visit& visit, const std::string& name) { return Owners(visit.accounts()).mail_of(name); }

/// The visitor, another of their addresses, or whom the postmaster names.
std::string owner_of(const Visit& visit) {
    auto owner = visit.account().name;
    if (visit.request.has("for")) {
        const auto written = visit.field("for");
        const auto own = mail_of_account(visit, owner);
        // Extensions are countless, so one has a list only once a message for it has put a sender there.
        const auto key = recipient_key(trim(written));
        const bool is_own =
            own.mailboxes.contains(key) ||
            (own.includes(key) && PersonalList::extension_owners(visit.settings().general.data_folder).contains(key));
        owner = is_own ? key : account_name(written);
        if (!is_own && !visit.is_admin()) throw HttpError(403, "That is not your list.");
    }
    if (!contains(owner, "@")) throw HttpError(404, "Only a mail address has a list of its own.");
    return owner;
}

/// Links to the lists of all of an account's addresses, if it has several.
View::List address_choices(const Visit& visit, const std::string& owner) {
    const auto own = mail_of_account(visit, visit.is_admin() ? owner : visit.account().name);
    auto addresses = own.mailboxes;
    for (const auto& address : PersonalList::extension_owners(visit.settings().general.data_folder))
        if (own.includes(address)) addresses.insert(address);
    View::List choices;
    for (const auto& address : addresses)
        choices.push_back(
            {{"address", address}, {"href", url("/list", {{"for", address}})}, {"current", address == owner}});
    return choices.size() > 1 ? choices : View::List{};
}

/// An alias or an extension has no digest of its own.
bool gets_digests(const Visit& visit, const std::string& owner) {
    return visit.settings().web.digest &&
           (owner == visit.account().name || (visit.is_admin() && visit.accounts().find(owner)));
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
                                     : entry.effect == Effect::tag   ? "Tagged"
                                                                     : "Held"},
                           {"needs_spf", entry.needs_spf},
                           {"subject", name_of(entry.subject)},
                           {"is_client", entry.subject == AccessEntry::Subject::client},
                           {"pattern", entry.pattern.empty() ? "<>" : entry.pattern}});
    const auto filtered = is_filtered(visit, owner);
    auto addresses = address_choices(visit, owner);
    return visit.page(
        "list", "Allow and block",
        {{"owner", owner},
         {"has_addresses", !addresses.empty()},
         {"addresses", std::move(addresses)},
         {"gets_digests", gets_digests(visit, owner)},
         {"digests_off", DigestChoices(visit.settings().general.data_folder).turned_off().contains(owner)},
         {"may_choose", filtered.has_value()},
         {"filtered", filtered.value_or(true)},
         {"typed", visit.field("pattern")},
         {"typed_spf", visit.field("effect") == allow_if_spf},
         {"typed_block", visit.field("effect") == "block"},
         {"typed_hold", visit.field("effect") == "quarantine"},
         {"typed_tag", visit.field("effect") == "tag"},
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
    if ((action == "digest-on" || action == "digest-off") && gets_digests(visit, owner)) {
        const bool wanted = action == "digest-on";
        DigestChoices(visit.settings().general.data_folder).set(owner, wanted);
        visit.audit(wanted ? "digest.on" : "digest.off", {owner});
        return wanted ? "Digests are on." : "Digests are off.";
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
        // An extension's list goes with its last entry.
        const bool is_gone = !visit.is_admin() &&
                             !mail_of_account(visit, visit.account().name).mailboxes.contains(owner) &&
                             !PersonalList::extension_owners(visit.settings().general.data_folder).contains(owner);
        return visit.redirect(url("/list", {{"for", owner == visit.account().name || is_gone ? "" : owner}}), {text});
    } catch (const BadValue& fault) {
        return list_form(visit, owner, complaint(fault.what()));
    }
}

} // namespace wcsap::web
