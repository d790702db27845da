#include "wcsap/config/list_reader/columns.h"

#include "wcsap/config/address_syntax.h"
#include "wcsap/config/list_reader/line_syntax.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap::list_reader {
namespace {

// Words of column names, apart by blanks.
constexpr std::string_view entry_words = "address addr cidr client domain ehlo email entry from helo host hostname "
                                         "indicator ip ipaddress ipv4 ipv6 mail mailbox name net netblock network "
                                         "pattern prefix range rcpt recipient sender subnet user username value";
constexpr std::string_view bystander_words = "author by comment comments contact description destination dst note "
                                             "notes owner reason remark remarks reporter target victim why";
constexpr std::string_view action_words = "access action list policy result status type verdict";
constexpr std::string_view record_words =
    "added category count created date expires id score seen source time timestamp";
constexpr std::string_view first_words = "begin first firstip from ipfrom ipstart low min start startip";
constexpr std::string_view last_words = "end endip high ipend ipto last lastip max stop to";
constexpr std::string_view mask_words = "bits cidr len length mask netmask prefix prefixlen";

/// `reportedBy` and `Reported by` both give "reported" and "by".
Strings words_of_name(std::string_view name) {
    std::string spaced;
    for (std::size_t i = 0; i < name.size(); ++i) {
        if (i > 0 && name[i] != to_lower(name[i]) && name[i - 1] != to_upper(name[i - 1])) spaced += ' ';
        spaced += is_alphanumeric(name[i]) ? to_lower(name[i]) : ' ';
    }
    const auto words = tokens(spaced);
    return {words.begin(), words.end()};
}

bool has_word(std::string_view name, std::string_view known) {
    const auto words = words_of_name(name);
    const auto wanted = tokens(known);
    return std::find_first_of(words.begin(), words.end(), wanted.begin(), wanted.end()) != words.end();
}

struct Vocabulary {
    /// Name the column that holds what is sought.
    std::string_view own;
    /// Name the other party.
    std::string_view other{};
};

Vocabulary vocabulary_of(Sought sought) {
    switch (sought) {
    case Sought::address:
    case Sought::client: return {"client src"};
    case Sought::helo: return {"helo ehlo", "recipient rcpt to"};
    case Sought::host: return {"host hostname rdns ptr", "recipient rcpt to"};
    case Sought::sender: return {"sender from", "recipient rcpt to"};
    case Sought::sender_domain: return {"domain sender from", "recipient rcpt to"};
    case Sought::recipient: return {"recipient rcpt to", "sender from"};
    case Sought::recipient_domain: return {"domain recipient rcpt to", "sender from"};
    default: return {"user username"};
    }
}

/// Counts of one column's cells.
struct Tally {
    std::size_t entries = 0;
    /// IP addresses if those are sought, else names and mail addresses.
    std::size_t kindred = 0;
    std::size_t fitting = 0;
};

Tally tally_of(const std::vector<Strings>& rows, std::size_t column, Sought sought) {
    Tally tally;
    for (const auto& row : rows) {
        if (column >= row.size()) continue;
        auto cell = with_ranges_joined(row[column]);
        if (const auto bracket = cell.rfind('<'); bracket != std::string::npos) cell.erase(0, bracket);
        // Prose may end in an entry, but a cell that begins with one is about it.
        const auto first = std::string(tokens(cell, " ,;").empty() ? "" : tokens(cell, " ,;").front());
        const auto shape = shape_of(first);
        const bool is_word =
            shape == Shape::word && first == cell && (sought == Sought::word || sought == Sought::helo);
        if (!is_word && !looks_like_entry(shape)) continue;
        ++tally.entries;
        const bool is_address = shape == Shape::addresses || shape == Shape::near_address;
        if (sought == Sought::anything || sought == Sought::client || is_address == (sought == Sought::address))
            ++tally.kindred;
        if (const auto entry = entry_as_meant(first, sought); !complaint_about(entry, shape_of(entry), sought))
            ++tally.fitting;
    }
    return tally;
}

} // namespace

Heading heading_of(const Strings& cells) {
    const auto any = [&](std::string_view known) {
        return std::any_of(cells.begin(), cells.end(),
                           [&](const auto& cell) { return words_of_name(cell).size() <= 3 && has_word(cell, known); });
    };
    if (cells.size() > 1 && any(first_words) && any(last_words)) return Heading::certain;
    if (!any(entry_words)) return Heading::unknown;
    return cells.size() > 1 && (any(bystander_words) || any(action_words) || any(record_words))
               ? Heading::certain
               : Heading::names_entries;
}

bool names_actions(std::string_view name) { return has_word(name, action_words); }

std::string Columns::entry_in(const Strings& row) const {
    const auto cell = [&](std::optional<std::size_t> column) {
        return column && *column < row.size() ? std::string_view(row[*column]) : std::string_view();
    };
    if (cell(entry).empty() || cell(entry).find_first_of("/-") != std::string_view::npos)
        return std::string(cell(entry));
    if (!cell(last).empty()) return format("{}-{}", cell(entry), cell(last));
    if (auto network = format("{}/{}", cell(entry), cell(mask).substr(cell(mask).starts_with('/') ? 1 : 0));
        mask && parse_addresses(network))
        return network;
    return std::string(cell(entry));
}

std::optional<Columns> choose_columns(const Strings& names, const std::vector<Strings>& rows, Sought sought) {
    std::size_t width = 0;
    for (const auto& row : rows) width = std::max(width, row.size());
    const auto vocabulary = vocabulary_of(sought);
    const auto is_named = [&](std::size_t column, std::string_view words) {
        return column < names.size() && has_word(names[column], words);
    };
    std::vector<Tally> tallies;
    std::size_t most_kindred = 0;
    for (std::size_t column = 0; column < width; ++column) {
        const bool is_bystander = is_named(column, bystander_words) || is_named(column, vocabulary.other);
        tallies.push_back(is_bystander ? Tally{} : tally_of(rows, column, sought));
        most_kindred = std::max(most_kindred, tallies.back().kindred);
    }
    const auto leftmost = [&](auto qualifies) -> std::optional<std::size_t> {
        for (std::size_t column = 0; column < width; ++column)
            if (qualifies(column, tallies[column])) return column;
        return std::nullopt;
    };
    const auto named_and_fitting = [&](std::string_view words) {
        return leftmost([&](auto column, const Tally& tally) { return tally.fitting > 0 && is_named(column, words); });
    };
    const bool takes_addresses = sought == Sought::address || sought == Sought::client || sought == Sought::anything;
    if (const auto first = named_and_fitting(first_words), last = named_and_fitting(last_words);
        takes_addresses && first && last && first != last)
        return Columns{*first, last};
    auto entry = named_and_fitting(vocabulary.own);
    // A few strays in a column of other things do not make it the column of entries.
    if (!entry)
        entry =
            leftmost([&](auto, const Tally& tally) { return tally.kindred > 0 && 10 * tally.kindred >= most_kindred; });
    if (!entry) entry = leftmost([](auto, const Tally& tally) { return tally.entries > 0; });
    if (!entry) return std::nullopt;
    Columns columns{*entry};
    if (takes_addresses)
        columns.mask =
            leftmost([&](auto column, const Tally&) { return column != *entry && is_named(column, mask_words); });
    return columns;
}

} // namespace wcsap::list_reader
