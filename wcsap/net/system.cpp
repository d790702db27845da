#include "wcsap/net/system.h"

#include "wcsap/core/format.h"

#include <array>
#include <sys/random.h>
#include <system_error>
#include <thread>
#include <utility>

namespace wcsap {

WallTime wall_time() { return std::chrono::floor<Millis>(std::chrono::system_clock::now()); }

void SystemClock::sleep(Millis duration) { std::this_thread::sleep_for(duration); }

std::uint64_t random_number() {
    // Up to 256 bytes come whole from one call: getrandom(2).
    thread_local std::array<std::uint64_t, 32> numbers;
    thread_local std::size_t left = 0;
    while (left == 0) {
        if (getrandom(numbers.data(), sizeof numbers, 0) == sizeof numbers)
            left = numbers.size();
        else if (errno != EINTR)
            throw std::system_error(errno, std::generic_category(), "getrandom");
    }
    return std::exchange(numbers[--left], 0);
}

std::string new_call_id() { return format("{:016x}", random_number()); }

} // namespace wcsap
