#pragma once

#include "wcsap/config/list_entry.h"

/// Which column of a table holds its entries.
namespace wcsap::list_reader {

/// How surely a line's cells are the names of columns.
enum class Heading {
    /// They may as well be a title.
    unknown,
    /// One names a kind of entry, such as `sender` or `IP address`.
    names_entries,
    /// Another names what goes with entries, such as `reason`; or two name the ends of a range.
    certain
};
Heading heading_of(const Strings& cells);
/// Whether a column of this name says what should happen to each entry.
bool names_actions(std::string_view name);

struct Columns {
    std::size_t entry;
    /// The last address of a range.
    std::optional<std::size_t> last{};
    /// A netmask or a prefix length.
    std::optional<std::size_t> mask{};

    /// The row's entry. Empty if it has none.
    [[nodiscard]] std::string entry_in(const Strings& row) const;
};

/// Chooses by some rows, and by the columns' names if they have any. Nothing if no column can hold the entries.
std::optional<Columns> choose_columns(const Strings& names, const std::vector<Strings>& rows, Sought sought);

} // namespace wcsap::list_reader
