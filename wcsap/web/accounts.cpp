#include "wcsap/web/accounts.h"

#include "filters/access/access_lists.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/web/crypto.h"
#include "wcsap/web/durable_file.h"
#include "wcsap/web/table_file.h"

#include <algorithm>
#include <set>

namespace wcsap::web {
namespace {

constexpr std::string_view format_tag = "wcsap-accounts/1";
constexpr std::ptrdiff_t shortest_password = 10;
constexpr std::size_t longest_password = 1024;
constexpr std::size_t longest_name = 254;

auto named(std::string_view name) {
    return [name](const Account& account) { return account.name == name; };
}

Account& existing(std::vector<Account>& accounts, const std::string& name) {
    const auto found = std::find_if(accounts.begin(), accounts.end(), named(name));
    if (found == accounts.end()) throw BadValue(format("there is no account {}", excerpt(name)));
    return *found;
}

void require_address(const Account& account) {
    if (!account.admin && !account.has_address())
        throw BadValue(
            format("{} is not a mail address, which only a postmaster can do without", excerpt(account.name)));
}

TableFile alias_file(const std::string& folder) { return {folder + "/aliases-v1.txt", "wcsap-aliases/1"}; }

std::string alias_address(std::string_view written) try {
    if (!contains(written, "@")) throw BadValue("no address");
    return account_name(written);
} catch (const BadValue&) {
    throw BadValue(format("{} cannot be an alias: expected one plain mail address", excerpt(written)));
}

} // namespace

std::string account_name(std::string_view written) {
    written = trim(written);
    const bool is_address = contains(written, "@");
    auto name = is_address ? AccessLists::owner_for(Mailbox::parse(written)) : lowercase(written);
    // Not what a list reads as a pattern or a comment, nor what a mail server reads as a route to elsewhere.
    const auto fits = [&](char c) {
        return is_alphanumeric(c) || contains(is_address ? "@.-_+'&=/~" : ".-_", {&c, 1}) ||
               (is_address && is_high_byte(c));
    };
    if (name.empty() || name.size() > longest_name || !std::all_of(name.begin(), name.end(), fits) ||
        printable_utf8(name) != name || decode_text(name, "") != name)
        throw BadValue(format("{} cannot name an account: expected a plain mail address", excerpt(written)));
    return name;
}

std::string hash_new_password(std::string_view password, std::string_view name) {
    const auto begins_character = [](char c) { return (static_cast<unsigned char>(c) & 0xc0U) != 0x80; };
    if (std::count_if(password.begin(), password.end(), begins_character) < shortest_password)
        throw BadValue(format("a password needs at least {} characters", shortest_password));
    if (password.size() > longest_password) throw BadValue(format("a password has at most {} bytes", longest_password));
    if (printable_utf8(password) != password)
        throw BadValue("a password must be UTF-8 text without control characters");
    if (iequals(password, name) || std::set(password.begin(), password.end()).size() < 4)
        throw BadValue("that password is too easy to guess");
    return hash_password(password);
}

std::vector<Account> Accounts::all() const {
    std::vector<Account> accounts;
    for_each_line(decode_text(read_if_present(path()), path()), path(), [&](std::string_view line, int number) {
        const auto words = tokens(line);
        if (number == 1 && trim(line) != format_tag) throw BadValue(format("expected the line {}", format_tag));
        if (number == 1 || words.empty()) return;
        if (words.size() != 3 || (words[1] != "admin" && words[1] != "user") || !words[2].starts_with("$argon2id$"))
            throw BadValue("expected a name, admin or user, and an Argon2id hash");
        accounts.push_back({std::string(words[0]), words[1] == "admin", std::string(words[2])});
    });
    return accounts;
}

std::optional<Account> Accounts::find(std::string_view name) const {
    const auto accounts = all();
    const auto found = std::find_if(accounts.begin(), accounts.end(), named(name));
    return found == accounts.end() ? std::nullopt : std::optional(*found);
}

void Accounts::change(const std::function<void(std::vector<Account>&)>& edit) const {
    const auto lock = lock_folder(folder_);
    auto accounts = all();
    edit(accounts);
    std::sort(accounts.begin(), accounts.end(), [](const auto& a, const auto& b) { return a.name < b.name; });
    auto text = format("{}\n", format_tag);
    for (const auto& account : accounts)
        text += format("{} {} {}\n", account.name, account.role(), account.password_hash);
    replace_file(path(), text);
}

void Accounts::add(const Account& account) const {
    require_address(account);
    change([&](auto& accounts) {
        if (std::any_of(accounts.begin(), accounts.end(), named(account.name)))
            throw BadValue(format("there is an account {} already", excerpt(account.name)));
        drop_aliases(account.name); // Of an earlier owner of the name, who was deleted by hand.
        accounts.push_back(account);
    });
}

void Accounts::remove(const std::string& name) const {
    change([&](auto& accounts) {
        existing(accounts, name);
        drop_aliases(name);
        std::erase_if(accounts, named(name));
    });
}

void Accounts::set_password(const std::string& name, const std::string& hash) const {
    change([&](auto& accounts) { existing(accounts, name).password_hash = hash; });
}

void Accounts::set_admin(const std::string& name, bool admin) const {
    change([&](auto& accounts) {
        auto& account = existing(accounts, name);
        account.admin = admin;
        require_address(account);
    });
}

std::set<Alias> Accounts::aliases() const {
    std::set<Alias> aliases;
    alias_file(folder_).for_each_row([&](const Strings& words) {
        if (words.size() != 2) throw BadValue("expected an account's name and one address");
        aliases.insert({account_name(words[0]), alias_address(words[1])});
    });
    return aliases;
}

void Accounts::save_aliases(const std::set<Alias>& aliases) const {
    std::vector<Strings> rows;
    rows.reserve(aliases.size());
    for (const auto& alias : aliases) rows.push_back({alias.account, alias.address});
    alias_file(folder_).replace(rows);
}

void Accounts::drop_aliases(const std::string& name) const {
    auto kept = aliases();
    if (std::erase_if(kept, [&](const Alias& alias) { return alias.account == name; }) > 0) save_aliases(kept);
}

std::string Accounts::add_alias(const std::string& name, std::string_view address) const {
    const Alias alias{name, alias_address(address)};
    const auto lock = lock_folder(folder_);
    if (auto accounts = all(); !existing(accounts, name).has_address())
        throw BadValue(format("{} is not a mail address, so it cannot have an alias", excerpt(name)));
    auto known = aliases();
    if (alias.address == name || !known.insert(alias).second)
        throw BadValue(format("{} has the address {} already", excerpt(name), excerpt(alias.address)));
    save_aliases(known);
    return alias.address;
}

std::string Accounts::remove_alias(const std::string& name, std::string_view address) const {
    const Alias alias{name, alias_address(address)};
    const auto lock = lock_folder(folder_);
    auto known = aliases();
    if (known.erase(alias) == 0) throw BadValue(format("{} has no alias {}", excerpt(name), excerpt(alias.address)));
    save_aliases(known);
    return alias.address;
}

} // namespace wcsap::web
