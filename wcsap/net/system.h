#pragma once

#include "wcsap/core/time.h"

#include <span>

namespace wcsap {

using SteadyClock = std::chrono::steady_clock;
using Deadline = SteadyClock::time_point;

inline Deadline deadline_in(Millis patience) { return SteadyClock::now() + patience; }
WallTime wall_time();

class SystemClock final : public Clock {
public:
    [[nodiscard]] WallTime started() const override { return started_; }
    [[nodiscard]] Micros elapsed() const override { return std::chrono::floor<Micros>(SteadyClock::now() - began_); }
    void sleep(Millis duration) override;

private:
    WallTime started_ = wall_time();
    Deadline began_ = SteadyClock::now();
};

/// From the kernel's generator.
std::uint64_t random_number();
/// For a call or a message: 16 hexadecimal digits.
std::string new_call_id();

} // namespace wcsap
