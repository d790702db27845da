#pragma once

#include "filters/access/access_entry.h"

#include <functional>
#include <set>

namespace wcsap::web {

/// An entry from a form's words. Throws BadValue unless its line would load, and mean just that: one bad line
/// would stop the mail of the whole site.
AccessEntry checked_entry(std::string_view effect, std::string_view subject, std::string_view pattern,
                          const std::string& owner, bool needs_spf = false);

/// One recipient's lines in the file of personal choices. Changes throw BadValue or WriteError.
class PersonalList {
public:
    static constexpr std::size_t most_entries = 500;

    PersonalList(std::string data_folder, std::string owner)
        : folder_(std::move(data_folder)), owner_(std::move(owner)) {}

    /// The +extension addresses that have a line in the file.
    static std::set<std::string> extension_owners(const std::string& data_folder);

    [[nodiscard]] std::vector<AccessEntry> entries() const;
    /// Replaces an entry for the same client or sender.
    void add(const AccessEntry& entry) const;
    /// False if there was none.
    [[nodiscard]] bool remove(std::string_view subject, std::string_view pattern) const;
    void set_filtering(bool on) const;

private:
    using Choice = std::function<bool(const AccessEntry&)>;

    [[nodiscard]] std::optional<AccessEntry> own_entry(std::string_view line) const;
    /// Gives whether any entry was dropped. Others' lines, and comments, stay as they are.
    bool rewrite(const Choice& drop, const std::optional<AccessEntry>& added) const; // NOLINT(modernize-use-nodiscard)

    std::string folder_;
    std::string owner_;
};

} // namespace wcsap::web
