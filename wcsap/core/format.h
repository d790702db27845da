#pragma once

#include <fmt/core.h>

namespace wcsap {
using fmt::format;
}
