#include "wcsap/config/ownership.h"

#include <cerrno>
#include <fcntl.h>
#include <sys/stat.h>
#include <tuple>
#include <unistd.h>

namespace wcsap {

void hand_to_owner_of(const FileDescriptor& folder, const FileDescriptor& made) {
    if (geteuid() != 0) return;
    const int error = errno;
    struct stat outer {};
    struct stat inner {};
    // A second name may be a hard link to a file of root's elsewhere.
    if (fstat(folder.get(), &outer) == 0 && fstat(made.get(), &inner) == 0 && inner.st_uid == 0 &&
        (S_ISDIR(inner.st_mode) || (S_ISREG(inner.st_mode) && inner.st_nlink == 1)))
        std::ignore = fchownat(made.get(), "", outer.st_uid, outer.st_gid, AT_EMPTY_PATH);
    errno = error;
}

void hand_to_folder_owner(const std::string& path) {
    if (geteuid() != 0) return;
    const int error = errno;
    // O_PATH: closing any other descriptor would drop this process's locks on the file.
    const FileDescriptor folder(open(folder_of(path).c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC));
    const auto name = path.substr(path.rfind('/') + 1);
    hand_to_owner_of(folder, FileDescriptor(openat(folder.get(), name.c_str(), O_PATH | O_NOFOLLOW | O_CLOEXEC)));
    errno = error;
}

} // namespace wcsap
