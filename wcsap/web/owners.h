#pragma once

#include "wcsap/quarantine/quarantine.h"
#include "wcsap/web/accounts.h"

#include <map>

namespace wcsap::web {

/// Whom the mail for an address belongs to: the accounts that have it as their name or as an alias, else those that
/// have it without its +extension. So bob+shop@ is not bob's once it is somebody's name or alias.
class Owners {
public:
    explicit Owners(const Accounts& accounts);

    /// The accounts' names; none if it is nobody's.
    [[nodiscard]] Strings of(std::string_view address) const;
    /// All mail that belongs to this address, whether or not it has an account. Never with a postmaster's rights.
    [[nodiscard]] Whose mail_of(const std::string& name) const;

private:
    /// From a name or an alias to the accounts that have it.
    std::map<std::string, Strings> holders_;
};

} // namespace wcsap::web
