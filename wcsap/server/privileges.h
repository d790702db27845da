#pragma once

#include "wcsap/config/settings.h"

namespace wcsap {

/// If the process is root: becomes RunAsUser, after making StateDir, DataDir and LogDir for that user where they are
/// missing. With no user to become, it gives up root's capabilities and returns a warning. Throws ConfigError.
std::optional<std::string> drop_root(const Settings& settings);

} // namespace wcsap
