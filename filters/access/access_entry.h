#pragma once

#include "wcsap/config/list.h"

namespace wcsap {

/// One line of an access list:
///
///     allow|block|quarantine|tag client|sender PATTERN [for RECIPIENT]
///     allow sender PATTERN if spf [for RECIPIENT]
///     RECIPIENT =filt|=pass|=nak
struct AccessEntry {
    enum class Subject { client, sender, recipient };
    enum class Effect { allow, block, quarantine, tag, filt, pass, nak };

    Subject subject = Subject::sender;
    Effect effect = Effect::block;
    std::string pattern;
    /// Whose own list this belongs to: an address or `@domain`. Empty for the site's.
    std::string owner{};
    /// Counts only if SPF vouches for the sender.
    bool needs_spf = false;

    /// Takes a line without its comment. Throws BadValue.
    static AccessEntry parse(std::string_view line);
    /// The line that parse() reads back.
    [[nodiscard]] std::string text() const;
    bool operator==(const AccessEntry&) const = default;

    /// For List::open(). A match's value is the effect's name, and the list admits anyone if it has =filt or =pass.
    static const List::Format format;
    static std::string scope_of(Subject subject, std::string_view owner, bool needs_spf = false);
};

std::string_view name_of(AccessEntry::Subject subject);
std::string_view name_of(AccessEntry::Effect effect);
std::optional<AccessEntry::Effect> parse_effect(std::string_view name);

} // namespace wcsap
