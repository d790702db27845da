#include "wcsap/web/digest/news.h"

#include <algorithm>

namespace wcsap::web {

std::string DigestReaders::without_account(std::string_view address) const {
    // A message on its way out can be held too, and its recipients must not hear from us.
    for (const auto& key : {base_key(address), recipient_key(address)}) {
        const auto policy = engine_.access().recipient_policy(Mailbox::parse_loosely(key));
        if (policy && policy->effect != AccessEntry::Effect::nak && contains(key, "@")) return key;
    }
    return "";
}

Strings DigestReaders::of(std::string_view address) const {
    if (auto accounts = owners_.of(address); !accounts.empty()) return accounts;
    const auto mailbox = without_account(address);
    return mailbox.empty() ? Strings{} : Strings{mailbox};
}

DigestNews gather_news(const std::vector<HeldRow>& held, const DigestReaders& readers, const WasTold& was_told) {
    DigestNews news;
    for (const auto& row : held) {
        std::map<std::string, Strings> addresses;
        for (const auto& address : row.recipients) {
            const auto mailboxes = readers.of(address);
            // The address has been given to these accounts since its own digest went out.
            if (const auto former = readers.without_account(address);
                was_told(former, row) && std::count(mailboxes.begin(), mailboxes.end(), former) == 0 &&
                readers.of(former) == mailboxes)
                continue;
            for (const auto& mailbox : mailboxes)
                if (!was_told(mailbox, row)) addresses[mailbox].push_back(address);
        }
        for (auto& [mailbox, own] : addresses) news[mailbox].emplace_back(row).recipients = std::move(own);
    }
    return news;
}

} // namespace wcsap::web
