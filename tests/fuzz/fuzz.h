#pragma once

#include <cstdint>
#include <cstdlib>
#include <string_view>

/// Each target defines this.
void fuzz(std::string_view input);

/// A property that must hold for every input.
inline void require(bool holds) {
    if (!holds) std::abort();
}

// NOLINTNEXTLINE(misc-definitions-in-headers, readability-identifier-naming): one target includes it once
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    fuzz({reinterpret_cast<const char*>(data), size});
    return 0;
}
