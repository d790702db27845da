#pragma once

#include "wcsap/config/list_entry.h"

namespace wcsap {

constexpr std::size_t max_list_file_size = std::size_t{256} << 20;

/// A set of entries in which the most specific match is found in constant time (patterns and expressions aside).
class List {
public:
    struct Match {
        std::string entry;
        int line = 0;
        std::string value;
        /// Of two matches for one subject, the higher is the more specific.
        int specificity = 0;
    };
    /// How a kind of file with a syntax of its own is read. The name tells its indexes from those of other kinds.
    struct Format {
        std::string_view name;
        void (*read_line)(std::string_view line, int number, ListBuilder& builder);
    };
    /// Whether to speak of entries that are sound but of another kind than is sought.
    enum class Misfits { told, untold };

    explicit List(ListBuilder builder);
    /// A large file is indexed once for each change. Each throws ConfigError.
    static List open(const std::string& path, const Format& kind, LoadContext& context);
    /// For a list in any of the forms that list_reader knows. A match's value names a LineAction.
    static List open(const std::string& path, Sought sought, LoadContext& context);
    /// Opens it, and gives the context its warnings and remarks.
    static List load(const std::string& path, const Format& kind, LoadContext& context);
    void give_notes(const std::string& path, LoadContext& context, Misfits misfits) const;

    /// Each throws IndexDamaged if the list cannot be consulted.
    [[nodiscard]] std::optional<Match> find(const IpAddress& address, std::string_view scope = "") const;
    /// For a name, a mail address or other text.
    [[nodiscard]] std::optional<Match> find(std::string_view text, std::string_view scope = "") const;
    /// Whether the scope has entries other than addresses and networks.
    [[nodiscard]] bool has_names(std::string_view scope) const;
    /// Whether some entry can match what is sought, and counts in a list for senders; or in one against them.
    [[nodiscard]] bool admits_anyone() const;
    [[nodiscard]] bool refuses_anyone() const;
    /// Whether some line has an action of its own.
    [[nodiscard]] bool has_actions() const;

private:
    struct Contents;

    explicit List(std::shared_ptr<const ListIndex> index);
    [[nodiscard]] std::optional<Match> find_entry(std::string_view entry, std::string_view scope,
                                                  int specificity) const;
    [[nodiscard]] std::optional<Match> find_network(const IpAddress& address, std::string_view scope) const;
    [[nodiscard]] std::optional<Match> find_pattern(std::string_view text, const std::string& key) const;
    [[nodiscard]] std::optional<Match> find_expression(std::string_view text) const;

    std::shared_ptr<Contents> contents_;
};

} // namespace wcsap
