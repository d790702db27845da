#include "wcsap/config/file.h"

#include "wcsap/config/ownership.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"

#include <array>
#include <cerrno>
#include <climits>
#include <fcntl.h>
#include <sys/stat.h>
#include <system_error>
#include <thread>
#include <unistd.h>

namespace wcsap {

FileDescriptor::~FileDescriptor() {
    const int error = errno;
    if (fd_ >= 0) close(fd_);
    errno = error;
}

std::optional<FileStamp> FileStamp::of(const std::string& path) {
    struct stat status {};
    if (stat(path.c_str(), &status) != 0) return std::nullopt;
    return FileStamp{status.st_ino, status.st_size, status.st_ctim.tv_sec * 1'000'000'000 + status.st_ctim.tv_nsec};
}

void FileStamp::wait_out_time_tick() const {
    constexpr std::chrono::milliseconds tick(20);
    const auto age = std::chrono::system_clock::now().time_since_epoch() - std::chrono::nanoseconds(changed_ns);
    if (age.count() >= 0 && age < tick) std::this_thread::sleep_for(tick - age);
}

std::string error_text(int error) { return std::generic_category().message(error); }

bool write_all(int fd, std::string_view bytes) {
    while (!bytes.empty()) {
        const auto written = write(fd, bytes.data(), bytes.size());
        if (written < 0 && errno != EINTR) return false;
        if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
    }
    return true;
}

bool make_folders(const std::string& path) {
    const auto make = [&] {
        if (mkdir(path.c_str(), 0770) != 0) return errno == EEXIST;
        hand_to_folder_owner(path);
        return true;
    };
    return make() || (errno == ENOENT && folder_of(path) != path && make_folders(folder_of(path)) && make());
}

std::string folder_of(const std::string& path) {
    const auto slash = path.rfind('/');
    if (slash == std::string::npos) return ".";
    return slash == 0 ? "/" : path.substr(0, slash);
}

std::string program_folder() {
    std::array<char, PATH_MAX> path{};
    return readlink("/proc/self/exe", path.data(), path.size() - 1) > 0 ? folder_of(path.data()) : "/usr/bin";
}

std::string read_file(const std::string& path, std::size_t limit) {
    const auto fault = [&](const std::string& why) { return ConfigError(format("{}: cannot read: {}", path, why)); };
    // O_NONBLOCK: opening a FIFO must not hang the call.
    const FileDescriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
    struct stat status {};
    if (!file || fstat(file.get(), &status) != 0) throw fault(error_text(errno));
    if (!S_ISREG(status.st_mode) && path != "/dev/null") throw fault("not a regular file");
    if (static_cast<std::size_t>(status.st_size) > limit)
        throw fault(format("larger than the limit of {} KiB", limit / 1024));
    std::string bytes(static_cast<std::size_t>(status.st_size), '\0');
    std::size_t filled = 0;
    while (filled < bytes.size()) {
        const auto count = read(file.get(), bytes.data() + filled, bytes.size() - filled);
        if (count == 0) break;
        if (count < 0 && errno != EINTR) throw fault(error_text(errno));
        if (count > 0) filled += static_cast<std::size_t>(count);
    }
    bytes.resize(filled);
    return bytes;
}

} // namespace wcsap
