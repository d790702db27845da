#include "wcsap/config/list_rows.h"

#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap::list_rows {
namespace {

constexpr bool is_v4_network_byte(char c) { return is_digit(c) || c == '.' || c == '/' || c == '-'; }

constexpr bool is_v6_network_byte(char c) {
    return is_v4_network_byte(c) || c == ':' || (to_lower(c) >= 'a' && to_lower(c) <= 'f');
}

/// A length byte and that many more.
std::string take_counted(std::string_view& row) {
    if (row.empty()) return "";
    const auto bytes = row.substr(1, static_cast<unsigned char>(row.front()));
    row.remove_prefix(1 + bytes.size());
    return std::string(bytes);
}

} // namespace

bool is_meant_as_network(std::string_view entry) {
    return (span_of<is_v4_network_byte>(entry) == entry.size() && contains(entry, ".")) ||
           (span_of<is_v6_network_byte>(entry) == entry.size() && contains(entry, ":"));
}

std::pair<int, std::string_view> line_and_value(std::string_view row) {
    const auto space = row.find(' ');
    return {static_cast<int>(parse_integer(row.substr(0, space)).value_or(0)), row.substr(space + 1)};
}

Summary Summary::decode(std::string_view row) {
    const auto flags = take_counted(row);
    Summary summary{contains(flags, "u"), contains(flags, "e"), contains(flags, "r"),
                    contains(flags, "a"), contains(flags, "f"), contains(flags, "v")};
    summary.prefix_lengths = take_counted(row);
    summary.range_piece_lengths = take_counted(row);
    if (!row.empty()) summary.warnings = decode_notes(row, ListNote::Level::warning);
    return summary;
}

std::string Summary::encode() const {
    std::string flags;
    for (const auto& [is_set, letter] : {std::pair{has_users, 'u'},
                                         {has_expressions, 'e'},
                                         {has_remarks, 'r'},
                                         {admits_anyone, 'a'},
                                         {refuses_anyone, 'f'},
                                         {has_values, 'v'}})
        if (is_set) flags += letter;
    std::string row;
    for (const auto& part : {flags, prefix_lengths, range_piece_lengths})
        row.append(1, static_cast<char>(part.size())).append(part);
    return row + encode_notes(warnings);
}

std::string encode_notes(const std::vector<ListNote>& notes) {
    std::string row;
    for (const auto& note : notes) row += format("{}{} {}\n", note.is_misfit ? 'm' : '-', note.line, note.text);
    return row;
}

std::vector<ListNote> decode_notes(std::string_view row, ListNote::Level level) {
    std::vector<ListNote> notes;
    for (const auto line : tokens(row, "\n")) {
        const auto space = line.find(' ');
        const auto number = parse_integer(line.substr(1, space - 1)).value_or(0);
        notes.push_back({level, static_cast<int>(number), std::string(line.substr(space + 1)), line.front() == 'm'});
    }
    return notes;
}

} // namespace wcsap::list_rows
