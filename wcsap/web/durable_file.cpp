#include "wcsap/web/durable_file.h"

#include "wcsap/config/list.h"
#include "wcsap/core/format.h"
#include "wcsap/core/handle.h"
#include "wcsap/net/system.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

namespace wcsap::web {
namespace {

std::string behind_links(const std::string& path) {
    const Handle<char, free> real(realpath(path.c_str(), nullptr));
    return real ? real.get() : path;
}

/// The mail server's user must go on reading the file, so a group that matters has to be kept.
bool copy_rights(const std::string& from, int to) {
    struct stat old {};
    if (stat(from.c_str(), &old) != 0) return errno == ENOENT;
    const bool group_kept = fchown(to, old.st_uid, old.st_gid) == 0 || fchown(to, geteuid(), old.st_gid) == 0;
    return (group_kept || (old.st_mode & S_IROTH) != 0) && fchmod(to, old.st_mode & ACCESSPERMS) == 0;
}

FileDescriptor open_folder(const std::string& folder) {
    return FileDescriptor(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
}

} // namespace

std::string read_if_present(const std::string& path) {
    return access(path.c_str(), F_OK) != 0 && errno == ENOENT ? "" : read_file(path, max_list_file_size);
}

bool can_replace(const std::string& path) {
    const auto target = behind_links(path);
    return access(folder_of(target).c_str(), W_OK) == 0 && (access(target.c_str(), W_OK) == 0 || errno == ENOENT);
}

void replace_file(const std::string& path, std::string_view bytes) {
    const auto target = behind_links(path);
    const auto draft = format("{}.{:08x}.new", target, random_number() >> 32);
    const FileDescriptor file(can_replace(target) ? open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0660)
                                                  : -1);
    if (!file || !copy_rights(target, file.get()) || !write_all(file.get(), bytes) || fsync(file.get()) != 0 ||
        rename(draft.c_str(), target.c_str()) != 0) {
        const auto why = error_text(errno);
        if (file) unlink(draft.c_str());
        throw WriteError(format("cannot write {}: {}", path, why));
    }
    if (const auto folder = open_folder(folder_of(target))) fsync(folder.get());
}

FileDescriptor lock_folder(const std::string& folder) {
    auto lock = make_folders(folder) ? open_folder(folder) : FileDescriptor();
    if (!lock || flock(lock.get(), LOCK_EX) != 0)
        throw WriteError(format("cannot use {}: {}", folder, error_text(errno)));
    return lock;
}

} // namespace wcsap::web
