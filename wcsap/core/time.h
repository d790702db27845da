#pragma once

#include <chrono>
#include <string>

namespace wcsap {

using namespace std::chrono_literals;
using Micros = std::chrono::microseconds;
using Millis = std::chrono::milliseconds;
using Seconds = std::chrono::seconds;
using WallTime = std::chrono::time_point<std::chrono::system_clock, Millis>;

/// The time as one call sees it.
class Clock {
public:
    virtual ~Clock() = default;
    [[nodiscard]] virtual WallTime started() const = 0;
    [[nodiscard]] virtual Micros elapsed() const = 0;
    virtual void sleep(Millis duration) = 0;
};

constexpr std::int64_t unix_seconds(WallTime time) {
    return std::chrono::floor<Seconds>(time.time_since_epoch()).count();
}

/// A rounded duration for people: "250ms", "90s", "5m", "3h", "7d".
std::string describe(Millis duration);

} // namespace wcsap
