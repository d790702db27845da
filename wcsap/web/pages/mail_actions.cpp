#include "wcsap/web/pages/mail_actions.h"

#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/web/personal_lists.h"

namespace wcsap::web {

bool can_list_sender(const HeldMessage& held) {
    const auto& sender = held.sender.address;
    return !sender.empty() && sender.find_first_of("*?\"") == std::string::npos;
}

std::string list_sender(Visit& visit, const HeldMessage& held, std::string_view effect, const std::string& who) {
    if (!can_list_sender(held)) throw BadValue("this sender cannot be put on a list");
    std::vector<AccessEntry> entries;
    entries.reserve(held.recipients.size());
    for (const auto& recipient : held.recipients)
        entries.push_back(checked_entry(effect, "sender", held.sender.address, recipient_key(recipient.path.address)));
    for (const auto& entry : entries) {
        PersonalList(visit.settings().general.data_folder, entry.owner).add(entry);
        visit.audit("list.add", {entry.text()}, who);
    }
    visit.site.runtime.reload();
    return entries.at(0).pattern;
}

void record_action(Visit& visit, std::string_view verb, const std::string& id, const ActionResult& result,
                   const std::string& who) {
    using Status = ActionResult::Status;
    for (const auto& warning : result.warnings) visit.site.runtime.warn(warning);
    if (result.status == Status::deferred || result.status == Status::refused)
        visit.site.runtime.warn(format("web: cannot {} {}: {}", verb, id, result.text));
    if (result.recipients.empty()) return;
    Strings details{id};
    details.insert(details.end(), result.recipients.begin(), result.recipients.end());
    visit.audit(format("mail.{}", verb), std::move(details), who);
}

std::string why_not_for_recipient(const ActionResult& result) {
    using Status = ActionResult::Status;
    if (result.status == Status::not_found) return "it is no longer there";
    if (result.status == Status::forbidden) return "it is dangerous, so only the postmaster can release it";
    return result.status == Status::deferred ? "the mail server cannot take it now, so try again later"
                                             : "the mail server refuses it, so ask the postmaster";
}

} // namespace wcsap::web
