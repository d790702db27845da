#include "wcsap/config/list_reader/json_line.h"

#include <nlohmann/json.hpp>

namespace wcsap::list_reader {
namespace {

void add_json_row(std::vector<NamedRow>& rows, const nlohmann::ordered_json& value) {
    NamedRow row;
    if (value.is_string()) row.cells.push_back(value.get<std::string>());
    if (value.is_object()) {
        for (auto member = value.begin(); member != value.end(); ++member) {
            if (member->is_structured()) continue;
            row.names.push_back(member.key());
            row.cells.push_back(member->is_string() ? member->get<std::string>() : member->dump());
            // Spamhaus ends its lists with such a line.
            if (row.names.back() == "type" && row.cells.back() == "metadata") return;
        }
    }
    rows.push_back(std::move(row));
}

} // namespace

bool looks_like_json(std::string_view line) {
    if (line.starts_with('[')) {
        line = trim(line.substr(1));
        if (line.starts_with('"')) return true;
    }
    // "{" may begin a mail address, but not before a quote.
    return line.starts_with('{') && (line.size() == 1 || trim(line.substr(1)).starts_with('"'));
}

std::optional<std::vector<NamedRow>> rows_in_json(std::string_view line) {
    if (line.ends_with(',')) line.remove_suffix(1);
    const auto value = nlohmann::ordered_json::parse(line, nullptr, false);
    if (value.is_discarded()) return std::nullopt;
    std::vector<NamedRow> rows;
    if (!value.is_array())
        add_json_row(rows, value);
    else
        for (const auto& item : value) add_json_row(rows, item);
    return rows;
}

} // namespace wcsap::list_reader
