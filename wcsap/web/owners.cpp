#include "wcsap/web/owners.h"

#include <algorithm>

namespace wcsap::web {

Owners::Owners(const Accounts& accounts) {
    for (const auto& account : accounts.all())
        if (account.has_address()) holders_[account.name].push_back(account.name);
    // The alias of an account that was deleted by hand belongs to nobody.
    const auto has_account = [&](const std::string& name) {
        const auto found = holders_.find(name);
        return found != holders_.end() && found->second.front() == name;
    };
    for (const auto& alias : accounts.aliases())
        if (has_account(alias.account)) holders_[alias.address].push_back(alias.account);
}

Strings Owners::of(std::string_view address) const {
    auto found = holders_.find(recipient_key(address));
    if (found == holders_.end()) found = holders_.find(base_key(address));
    return found == holders_.end() ? Strings{} : found->second;
}

Whose Owners::mail_of(const std::string& name) const {
    auto whose = Whose::only(name);
    whose.mailboxes.insert(name);
    for (const auto& [address, names] : holders_)
        if (std::find(names.begin(), names.end(), name) != names.end()) whose.mailboxes.insert(address);
    for (const auto& [address, names] : holders_)
        if (base_key(address) != address && !whose.mailboxes.contains(address) && whose.includes(address))
            whose.given_away.insert(address);
    return whose;
}

} // namespace wcsap::web
