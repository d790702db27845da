#include "filters/access/access_lists.h"

#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap {

std::string personal_access_file(const std::string& data_folder) { return data_folder + "/personal-access-v1.txt"; }

AccessLists::AccessLists(const AccessSettings& settings, const std::string& personal_file, LoadContext& context) {
    const auto load = [&](const std::string& path, bool personal) {
        context.attempt([&] {
            const auto list = List::open(path, AccessEntry::format, context);
            // What recipients choose for themselves is not the postmaster's slip.
            if (!personal) list.give_notes(path, context, List::Misfits::told);
            files_.push_back({path.substr(path.rfind('/') + 1), list, personal});
            if (path == settings.recipient_list) takes_any_recipient_ = list.admits_anyone();
        });
    };
    for (const auto& path : settings.access_lists) load(path, false);
    if (!settings.recipient_list.empty()) load(settings.recipient_list, false);
    if (context.watch(personal_file) || context.draft_of(personal_file) != nullptr) load(personal_file, true);
}

template <class Sought>
std::optional<AccessLists::Hit> AccessLists::most_specific(const Sought& subject, const std::string& scope,
                                                           bool of_site, bool personal) const {
    std::optional<Hit> best;
    for (const auto& file : files_) {
        const auto match = (file.personal ? personal : of_site) ? file.list.find(subject, scope) : std::nullopt;
        const auto effect = match ? parse_effect(match->value) : std::nullopt;
        if (effect && (!best || match->specificity > best->specificity))
            best = Hit{*effect, match->entry, format("{}:{}", file.name, match->line), match->specificity};
    }
    return best;
}

std::optional<AccessLists::Hit> AccessLists::find(const IpAddress& client, std::string_view owner) const {
    return most_specific(client, AccessEntry::scope_of(AccessEntry::Subject::client, owner), true, !owner.empty());
}

std::optional<AccessLists::Hit> AccessLists::find(AccessEntry::Subject subject, std::string_view text,
                                                  std::string_view owner) const {
    return most_specific(text, AccessEntry::scope_of(subject, owner), true, !owner.empty());
}

std::optional<AccessLists::Hit> AccessLists::find_if_spf(std::string_view sender, std::string_view owner) const {
    const auto scope = AccessEntry::scope_of(AccessEntry::Subject::sender, owner, true);
    if (std::none_of(files_.begin(), files_.end(), [&](const auto& file) { return file.list.has_names(scope); }))
        return std::nullopt;
    auto hit = most_specific(sender, scope, true, !owner.empty());
    if (hit) hit->needs_spf = true;
    return hit;
}

std::optional<AccessLists::Hit> AccessLists::recipient_policy(const Mailbox& recipient) const {
    const auto scope = AccessEntry::scope_of(AccessEntry::Subject::recipient, "");
    const auto address = recipient.text();
    auto site = most_specific(std::string_view(address), scope, true, false);
    // bob+shop@ is bob's, unless it has a line of its own. It must not fall to its domain's =nak.
    if (const auto base = recipient.without_extension().text();
        base != address && !(site && iequals(site->pattern, address))) {
        if (auto named = most_specific(std::string_view(base), scope, true, false);
            named && iequals(named->pattern, base))
            site = std::move(named);
    }
    if (!site || site->effect == AccessEntry::Effect::nak) return site;
    const auto own = most_specific(std::string_view(address), scope, false, true);
    return own && own->effect != AccessEntry::Effect::nak && iequals(own->pattern, address) ? own : site;
}

bool AccessLists::has_client_names(std::string_view owner) const {
    return std::any_of(files_.begin(), files_.end(), [&](const auto& file) {
        return file.list.has_names(AccessEntry::scope_of(AccessEntry::Subject::client, owner));
    });
}

} // namespace wcsap
