#pragma once

#include "wcsap/config/list_builder.h"

/// How a list lies in its index: what ListBuilder writes and List reads.
namespace wcsap::list_rows {

// No entry can hold a line feed, so these keys cannot clash with one.
constexpr std::string_view summary_key = "\nsummary";
constexpr std::string_view remarks_key = "\nremarks";
constexpr std::string_view expressions_key = "\nexpressions";
constexpr std::string_view name_patterns_key = "\npatterns";
constexpr std::string_view address_patterns_key = "\naddress-patterns";
constexpr std::string_view has_names_key = "\nnames";
/// Followed by a network that lies in a range. The value is "RANGE LINE VALUE"; that of an entry is "LINE VALUE".
constexpr std::string_view range_piece_key = "\nrange ";

inline std::string key_of(std::string_view entry, std::string_view scope) {
    return std::string(scope).append("\t").append(entry);
}

std::pair<int, std::string_view> line_and_value(std::string_view row);

/// Digits and the signs of an address, a network or a range, whether they make one or not.
bool is_meant_as_network(std::string_view entry);

/// All that opening a list needs, in one row.
struct Summary {
    bool has_users = false;
    bool has_expressions = false;
    bool has_remarks = false;
    bool admits_anyone = false;
    bool refuses_anyone = false;
    bool has_values = false;
    /// One byte each, longest first.
    std::string prefix_lengths;
    std::string range_piece_lengths;
    std::vector<ListNote> warnings;

    static Summary decode(std::string_view row);
    [[nodiscard]] std::string encode() const;
};

std::string encode_notes(const std::vector<ListNote>& notes);
std::vector<ListNote> decode_notes(std::string_view row, ListNote::Level level);

} // namespace wcsap::list_rows
