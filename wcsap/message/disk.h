#pragma once

#include "wcsap/config/file.h"

#include <stdexcept>

namespace wcsap {

/// A file that holds mail cannot be read or written. The text is for the operator.
struct DiskError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// Each throws DiskError.
void make_synced_folder(const std::string& path);
void sync_file_system(const std::string& folder);
/// A file without a name, which goes away when it is closed.
FileDescriptor scratch_file(const std::string& folder);
/// With the text for errno.
[[noreturn]] void throw_file_error(std::string_view verb, const std::string& path);

} // namespace wcsap
