#pragma once

#include "wcsap/config/list_index.h"
#include "wcsap/core/ip_address.h"

#include <array>
#include <map>
#include <set>

namespace wcsap {

/// Lower case, with the domain of an address, a name or a pattern in A-labels and without a trailing dot.
std::string canonical_entry(std::string_view text);

/// Something to say about a line of a list.
struct ListNote {
    enum class Level { warning, remark };
    Level level;
    int line;
    std::string text;
    /// The entry is sound, but of another kind than is sought in the list.
    bool is_misfit = false;
};

/// Gathers a list's entries: addresses, networks, ranges, `name`, `.name` (and all below it), `@domain`, `user@`,
/// mail addresses, `<>`, wildcard patterns and regular expressions.
class ListBuilder {
public:
    /// Entries of different scopes do not see each other. Throws BadValue.
    void add(std::string_view entry, int line, std::string_view value = "", std::string_view scope = "");
    /// Adds `.name`, unless some line gives that itself.
    void add_names_below(std::string_view name, int line, std::string_view value);
    /// The caller has checked that it compiles.
    void add_expression(std::string_view expression, int line, std::string_view value);
    /// Where one entry stands twice, the first line counts, or else the one with this value.
    void prefer(std::string_view value) { preferred_value_ = value; }
    /// Some entry can match what is sought, and counts in a list for senders, in one against them, or in both.
    void mark_usable(bool admits, bool refuses) {
        admits_anyone_ = admits_anyone_ || admits;
        refuses_anyone_ = refuses_anyone_ || refuses;
    }

    void note(ListNote note);
    [[nodiscard]] const std::vector<ListNote>& notes() const { return notes_; }
    KeyValues finish();

private:
    struct Range {
        IpRange addresses;
        std::string scope;
        std::string row;
    };

    void add_addresses(std::string_view entry, const std::string& row, std::string_view scope);
    void add_pattern(std::string_view entry, const std::string& row, std::string_view scope);
    void settle_contradictions();
    std::set<int, std::greater<>> add_pieces_of_ranges();

    KeyValues rows_;
    KeyValues implied_rows_;
    std::vector<Range> ranges_;
    std::set<int, std::greater<>> prefix_lengths_;
    std::set<std::string, std::less<>> scopes_with_names_;
    std::map<std::string, std::string> patterns_;
    std::string expressions_;
    std::optional<std::string> first_value_;
    std::string preferred_value_;
    bool values_differ_ = false;
    bool has_users_ = false;
    bool admits_anyone_ = false;
    bool refuses_anyone_ = false;
    std::vector<ListNote> notes_;
    std::array<int, 2> note_counts_{};
};

} // namespace wcsap
