#pragma once

#include "wcsap/core/text.h"

namespace wcsap::list_reader {

/// A JSON object as a table's row. A bare string has one cell and no names.
struct NamedRow {
    Strings names;
    Strings cells;
};

bool looks_like_json(std::string_view line);
/// The rows in a line that holds an object, or an array of objects or strings. Nothing if it is not JSON.
std::optional<std::vector<NamedRow>> rows_in_json(std::string_view line);

} // namespace wcsap::list_reader
