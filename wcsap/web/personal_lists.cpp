#include "wcsap/web/personal_lists.h"

#include "filters/access/access_lists.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/web/durable_file.h"

namespace wcsap::web {
namespace {

using Subject = AccessEntry::Subject;

void require_loadable(const AccessEntry& entry) {
    const auto line = entry.text();
    if (printable_utf8(line) != line || decode_text(line, "") != line || without_comment(line) != line ||
        AccessEntry::parse(line) != entry)
        throw BadValue(format("{} cannot stand in a list", excerpt(entry.pattern)));
    ListBuilder builder;
    AccessEntry::format.read_line(line, 1, builder);
}

/// Nothing for a comment, and for a bad line, which is not ours to judge: loading the lists reports it.
std::optional<AccessEntry> entry_on(std::string_view line) try {
    line = without_comment(line);
    return line.empty() ? std::nullopt : std::optional(AccessEntry::parse(line));
} catch (const BadValue&) {
    return std::nullopt;
}

const std::string& entry_owner(const AccessEntry& entry) {
    return entry.subject == Subject::recipient ? entry.pattern : entry.owner;
}

} // namespace

AccessEntry checked_entry(std::string_view effect, std::string_view subject, std::string_view pattern,
                          const std::string& owner, bool needs_spf) {
    pattern = trim(pattern);
    if (pattern.empty() || pattern.size() > max_address_length) throw BadValue("expected an address or a domain");
    auto entry = AccessEntry::parse(format("{} {} {}", effect, subject, pattern));
    if (!entry.owner.empty() || entry.needs_spf || name_of(entry.effect) != effect || name_of(entry.subject) != subject)
        throw BadValue("expected one address or domain");
    if (needs_spf && entry.subject != Subject::sender) throw BadValue("SPF speaks of senders, not of hosts");
    entry.owner = owner;
    entry.needs_spf = needs_spf;
    require_loadable(entry);
    return entry;
}

std::optional<AccessEntry> PersonalList::own_entry(std::string_view line) const {
    auto entry = contains(lowercase(line), owner_) ? entry_on(line) : std::nullopt;
    return entry && entry_owner(*entry) == owner_ ? entry : std::nullopt;
}

std::set<std::string> PersonalList::extension_owners(const std::string& data_folder) {
    const auto path = personal_access_file(data_folder);
    const auto text = decode_text(read_if_present(path), path);
    std::set<std::string> owners;
    for (const auto line : split(text, '\n'))
        if (const auto entry = contains(line, "+") ? entry_on(line) : std::nullopt;
            entry && contains(entry_owner(*entry), "+"))
            owners.insert(entry_owner(*entry));
    return owners;
}

std::vector<AccessEntry> PersonalList::entries() const {
    const auto path = personal_access_file(folder_);
    const auto text = decode_text(read_if_present(path), path);
    std::vector<AccessEntry> entries;
    for (const auto line : split(text, '\n'))
        if (auto entry = own_entry(line); entry && entry->subject != Subject::recipient) entries.push_back(*entry);
    return entries;
}

bool PersonalList::rewrite(const Choice& drop, const std::optional<AccessEntry>& added) const {
    if (added) require_loadable(*added);
    const auto path = personal_access_file(folder_);
    const auto lock = lock_folder(folder_);
    const auto old_text = decode_text(read_if_present(path), path);
    std::string text = old_text.empty() ? "; Recipients' own lists, kept by the web manager.\n" : "";
    std::size_t kept = 0;
    bool dropped = false;
    for (const auto line : tokens(old_text, "\n")) {
        const auto entry = own_entry(line);
        if (entry && drop(*entry)) {
            dropped = true;
            continue;
        }
        if (entry && entry->subject != Subject::recipient) ++kept;
        text.append(line).append("\n");
    }
    if (added && added->subject != Subject::recipient && kept >= most_entries)
        throw BadValue(format("a list holds at most {} entries", most_entries));
    if (added || dropped) replace_file(path, added ? text + added->text() + '\n' : text);
    return dropped;
}

void PersonalList::add(const AccessEntry& entry) const {
    rewrite([&](const auto& old) { return old.subject == entry.subject && old.pattern == entry.pattern; }, entry);
}

bool PersonalList::remove(std::string_view subject, std::string_view pattern) const {
    return rewrite([&](const auto& old) { return name_of(old.subject) == subject && old.pattern == pattern; }, {});
}

void PersonalList::set_filtering(bool on) const {
    rewrite([](const auto& old) { return old.subject == Subject::recipient; },
            AccessEntry{Subject::recipient, on ? AccessEntry::Effect::filt : AccessEntry::Effect::pass, owner_});
}

} // namespace wcsap::web
