#pragma once

#include "wcsap/core/text.h"

#include <functional>
#include <set>
#include <tuple>

namespace wcsap::web {

struct Account {
    /// A recipient's address in lower case. A postmaster may have a plain name instead.
    std::string name;
    bool admin = false;
    std::string password_hash{};

    [[nodiscard]] bool has_address() const { return contains(name, "@"); }
    [[nodiscard]] std::string_view role() const { return admin ? "admin" : "user"; }
    bool operator==(const Account&) const = default;
};

/// A further address whose mail an account sees. Several accounts may have the same.
struct Alias {
    std::string account;
    std::string address;

    bool operator<(const Alias& other) const {
        return std::tie(account, address) < std::tie(other.account, other.address);
    }
};

/// The one spelling of a name. Throws BadValue.
std::string account_name(std::string_view written);
/// Throws BadValue if the password is too weak.
std::string hash_new_password(std::string_view password, std::string_view name);

/// DataDir/accounts-v1.txt and aliases-v1.txt, shared by the site and `wcsap user`. A damaged file is a ConfigError and
/// is never overwritten. Changes throw BadValue or WriteError.
class Accounts {
public:
    explicit Accounts(std::string data_folder) : folder_(std::move(data_folder)) {}

    /// By name.
    [[nodiscard]] std::vector<Account> all() const;
    [[nodiscard]] std::optional<Account> find(std::string_view name) const;

    void add(const Account& account) const;
    void remove(const std::string& name) const;
    void set_password(const std::string& name, const std::string& hash) const;
    void set_admin(const std::string& name, bool admin) const;

    [[nodiscard]] std::set<Alias> aliases() const;
    /// The address is taken as it was written, and given as it is stored.
    [[nodiscard]] std::string add_alias(const std::string& name, std::string_view address) const;
    [[nodiscard]] std::string remove_alias(const std::string& name, std::string_view address) const;

private:
    [[nodiscard]] std::string path() const { return folder_ + "/accounts-v1.txt"; }
    void change(const std::function<void(std::vector<Account>&)>& edit) const;
    /// These need the folder's lock.
    void save_aliases(const std::set<Alias>& aliases) const;
    void drop_aliases(const std::string& name) const;

    std::string folder_;
};

} // namespace wcsap::web
