#pragma once

#include "wcsap/core/store.h"

namespace wcsap {

/// Reads a stored value's fields. A missing or garbled one reads as empty or zero.
class Fields {
public:
    explicit Fields(const std::optional<std::string>& value)
        : parts_(value ? split(*value, '\n') : std::vector<std::string_view>{}) {}
    explicit Fields(std::optional<std::string>&&) = delete;

    [[nodiscard]] std::size_t size() const { return parts_.size(); }
    [[nodiscard]] std::string text(std::size_t index) const { return index < size() ? std::string(parts_[index]) : ""; }
    [[nodiscard]] std::int64_t number(std::size_t index) const {
        constexpr std::int64_t largest = 1'000'000'000'000'000;
        const auto value = parse_integer(text(index)).value_or(0);
        return value >= 0 && value <= largest ? value : 0;
    }
    /// Stored as milliseconds since 1970.
    [[nodiscard]] WallTime time(std::size_t index) const { return WallTime(Millis(number(index))); }

private:
    std::vector<std::string_view> parts_;
};

inline std::int64_t to_field(WallTime time) { return time.time_since_epoch().count(); }

} // namespace wcsap
