#pragma once

#include "wcsap/config/file.h"

/// What root makes in another user's folder goes to that user, who may have no other way to write it.
/// These do nothing for anyone but root, and leave errno as it is.
namespace wcsap {

void hand_to_owner_of(const FileDescriptor& folder, const FileDescriptor& made);
/// Follows no link in the path's last part.
void hand_to_folder_owner(const std::string& path);

} // namespace wcsap
