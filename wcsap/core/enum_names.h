#pragma once

#include <array>
#include <optional>
#include <string_view>

namespace wcsap {

/// The names of an enum whose values count up from 0.
template <class Enum, std::size_t Size> struct EnumNames {
    std::array<std::string_view, Size> names;

    [[nodiscard]] constexpr std::string_view of(Enum value) const { return names[static_cast<std::size_t>(value)]; }
    [[nodiscard]] constexpr std::optional<Enum> find(std::string_view name) const {
        for (std::size_t i = 0; i < Size; ++i)
            if (names[i] == name) return static_cast<Enum>(i);
        return std::nullopt;
    }
};

template <class Enum, class... Names> constexpr EnumNames<Enum, sizeof...(Names)> enum_names(Names... names) {
    return {{names...}};
}

} // namespace wcsap
