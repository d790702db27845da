#pragma once

#include "wcsap/core/text.h"

namespace wcsap::web {

struct DiffLine {
    enum class Kind { same, removed, added };

    Kind kind;
    /// From 1: in the old text for a removed line, else in the new.
    std::size_t number;
    std::string_view text;
};

/// Every line of both texts, in order. The fewest are marked, unless the changes span thousands of lines.
std::vector<DiffLine> diff_lines(std::string_view before, std::string_view after);

} // namespace wcsap::web
