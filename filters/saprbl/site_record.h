#pragma once

#include "wcsap/core/call.h"

namespace wcsap {

/// What earlier calls learned of a list.
struct SiteRecord {
    /// By the test entries of RFC 5782 5.
    enum class Health { unchecked, good, no_test_entry, lists_everything };

    static constexpr std::string_view key_prefix = "rbl:";
    static constexpr Millis lifetime = 30 * 24h;

    /// Zero until it has been measured.
    Micros typical_time{};
    std::int64_t times_slow = 0;
    WallTime rests_until{};
    Health health = Health::unchecked;
    WallTime health_due{};
    bool has_matched = false;
    /// The answers outside its codes since the last one inside them.
    std::int64_t strays = 0;
    std::string last_stray{};
    WallTime stray_warning_due{};

    static SiteRecord decode(const std::optional<std::string>& value);
    [[nodiscard]] std::string encode() const;
    void learn_time(Millis took);
};

std::string_view name_of(SiteRecord::Health health);

} // namespace wcsap
