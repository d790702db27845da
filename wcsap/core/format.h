#pragma once

#include <fmt/core.h>
#include <string>

namespace wcsap {

struct Formatter {
    template <class... Values> std::string operator()(fmt::format_string<Values...> text, Values&&... values) const {
        return fmt::vformat(text, fmt::make_format_args(values...));
    }
};

/// fmt::format. As a function, it would be ambiguous with std::format, which argument-dependent look-up finds.
inline constexpr Formatter format{};

} // namespace wcsap
