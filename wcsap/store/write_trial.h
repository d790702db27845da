#pragma once

#include "wcsap/core/store.h"

namespace wcsap {

/// Writes an entry, reads it back and erases it. A store that can only be read, such as a replica, fails this.
bool passes_write_trial(Store& store);

} // namespace wcsap
