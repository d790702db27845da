#include "wcsap/message/disk.h"

#include "wcsap/core/format.h"

#include <fcntl.h>
#include <mutex>
#include <unistd.h>

namespace wcsap {

void throw_file_error(std::string_view verb, const std::string& path) {
    const auto why = error_text(errno);
    throw DiskError(format("cannot {} {}: {}", verb, path, why));
}

void make_synced_folder(const std::string& path) {
    static std::mutex making;
    const std::lock_guard lock(making);
    if (FileStamp::of(path)) return;
    if (!make_folders(path)) throw_file_error("make", path);
    sync_file_system(path);
}

void sync_file_system(const std::string& folder) {
    const FileDescriptor handle(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (!handle || syncfs(handle.get()) != 0) throw_file_error("sync", folder);
}

FileDescriptor scratch_file(const std::string& folder) {
    make_synced_folder(folder);
    FileDescriptor file(open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600));
    if (file) return file;
    // Not every file system has O_TMPFILE.
    auto path = folder + "/scratch-XXXXXX";
    file = FileDescriptor(mkostemp(path.data(), O_CLOEXEC));
    if (!file) throw_file_error("make a file in", folder);
    unlink(path.c_str());
    return file;
}

} // namespace wcsap
