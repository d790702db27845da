#pragma once

#include <stdexcept>

namespace wcsap {

/// The caller asked for something that makes no sense.
struct UsageError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// Settings, rules or lists are wrong. The message starts with the place.
struct ConfigError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// A value does not parse. Whoever knows where it came from adds the place.
struct BadValue : std::runtime_error {
    using std::runtime_error::runtime_error;
};

} // namespace wcsap
