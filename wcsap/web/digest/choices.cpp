#include "wcsap/web/digest/choices.h"

#include "wcsap/core/errors.h"
#include "wcsap/quarantine/held_message.h"
#include "wcsap/web/durable_file.h"
#include "wcsap/web/table_file.h"

namespace wcsap::web {
namespace {

TableFile choices_file(const std::string& data_folder) {
    return {data_folder + "/digest-off-v1.txt", "wcsap-digest-off/1"};
}

} // namespace

std::set<std::string> DigestChoices::turned_off() const {
    std::set<std::string> mailboxes;
    choices_file(folder_).for_each_row([&](const Strings& words) {
        if (words.size() != 1 || !contains(words[0], "@")) throw BadValue("expected one mail address");
        mailboxes.insert(recipient_key(words[0]));
    });
    return mailboxes;
}

void DigestChoices::set(const std::string& mailbox, bool wanted) const {
    const auto lock = lock_folder(folder_);
    auto mailboxes = turned_off();
    if (wanted ? mailboxes.erase(mailbox) == 0 : !mailboxes.insert(mailbox).second) return;
    std::vector<Strings> rows;
    rows.reserve(mailboxes.size());
    for (const auto& address : mailboxes) rows.push_back({address});
    choices_file(folder_).replace(rows);
}

} // namespace wcsap::web
