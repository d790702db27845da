#include "wcsap/store/write_trial.h"

#include "wcsap/core/format.h"
#include "wcsap/net/system.h"

namespace wcsap {

bool passes_write_trial(Store& store) {
    const auto key = format("trial:{:x}", random_number());
    // By update(), because Redis may allow plain writes and yet refuse the script that this needs.
    const auto written = store.update(key, [](const auto& /*current*/) { return Store::Change{"trial", 1min}; });
    return written.available && store.get(key).value == "trial" && store.put({{key, "", 0ms}});
}

} // namespace wcsap
