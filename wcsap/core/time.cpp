#include "wcsap/core/time.h"

#include "wcsap/core/format.h"

namespace wcsap {

std::string describe(Millis duration) {
    for (const auto& [unit, name] : {std::pair<Millis, char>{24h, 'd'}, {1h, 'h'}, {1min, 'm'}, {1s, 's'}}) {
        if (duration >= 2 * unit || duration == unit) return format("{}{}", duration / unit, name);
    }
    return format("{}ms", duration.count());
}

} // namespace wcsap
