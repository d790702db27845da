#pragma once

#include "wcsap/config/file.h"

#include <stdexcept>

namespace wcsap::web {

/// A file could not be changed, and is as it was.
struct WriteError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// Empty if the file does not exist. Throws ConfigError if it does and cannot be read.
std::string read_if_present(const std::string& path);
/// Readers see the old bytes or the new, also after a crash. Keeps the mode, the group and a symbolic link.
void replace_file(const std::string& path, std::string_view bytes);
/// Whether the rights of the file and its folder allow replace_file().
bool can_replace(const std::string& path);
/// Makes the folder, and keeps other threads and processes that ask for it waiting while the result lives.
[[nodiscard]] FileDescriptor lock_folder(const std::string& folder);

} // namespace wcsap::web
