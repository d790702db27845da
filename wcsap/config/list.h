#pragma once

#include "wcsap/config/list_index.h"
#include "wcsap/core/ip_address.h"

#include <set>

namespace wcsap {

constexpr std::size_t max_list_file_size = std::size_t{256} << 20;

/// Lower case, with the domain of an address, a name or a pattern in A-labels and without a trailing dot.
std::string canonical_entry(std::string_view text);

/// Gathers a list's entries: addresses, networks, `name`, `.name` (and all below it), `@domain`, mail
/// addresses, `<>` and wildcard patterns.
class ListBuilder {
public:
    /// Entries of different scopes do not see each other. Throws BadValue.
    void add(std::string_view entry, int line, std::string_view value = "", std::string_view scope = "");
    KeyValues finish();

private:
    KeyValues rows_;
    std::set<int, std::greater<>> prefix_lengths_;
    std::set<std::string, std::less<>> scopes_with_names_;
    std::vector<std::pair<std::string, std::string>> patterns_;
};

/// A set of entries in which the most specific match is found in constant time (patterns aside).
class List {
public:
    struct Match {
        std::string entry;
        int line = 0;
        std::string value;
        /// Of two matches for one subject, the higher is the more specific.
        int specificity = 0;
    };
    /// How a kind of file is read. The name tells its indexes from those of other kinds.
    struct Format {
        std::string_view name;
        void (*read_line)(std::string_view line, int number, ListBuilder& builder);
    };

    /// Entries apart by commas, blanks or lines.
    static const Format plain;

    explicit List(ListBuilder builder);
    /// A large file is indexed once for each change. Throws ConfigError.
    static List load(const std::string& path, const Format& kind, LoadContext& context);

    /// Each throws IndexDamaged if the list cannot be consulted.
    [[nodiscard]] std::optional<Match> find(const IpAddress& address, std::string_view scope = "") const;
    /// For a name, a mail address or other text.
    [[nodiscard]] std::optional<Match> find(std::string_view text, std::string_view scope = "") const;
    /// Whether the scope has entries other than addresses and networks.
    [[nodiscard]] bool has_names(std::string_view scope) const;

private:
    explicit List(std::shared_ptr<const ListIndex> index);
    [[nodiscard]] std::optional<Match> find_entry(std::string_view entry, std::string_view scope,
                                                  int specificity) const;
    [[nodiscard]] std::optional<Match> find_pattern(std::string_view text, const std::string& key) const;

    std::shared_ptr<const ListIndex> index_;
    std::vector<int> prefix_lengths_;
};

} // namespace wcsap
