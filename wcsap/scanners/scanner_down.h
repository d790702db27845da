#pragma once

#include <stdexcept>

namespace wcsap {

/// A scanner gave no verdict. The text is for the operator.
struct ScannerDown : std::runtime_error {
    using std::runtime_error::runtime_error;
};

} // namespace wcsap
