#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace wcsap {

class FileDescriptor {
public:
    FileDescriptor() = default;
    explicit FileDescriptor(int fd) : fd_(fd) {}
    FileDescriptor(FileDescriptor&& other) noexcept : fd_(std::exchange(other.fd_, -1)) {}
    FileDescriptor& operator=(FileDescriptor&& other) noexcept {
        std::swap(fd_, other.fd_);
        return *this;
    }
    ~FileDescriptor();

    [[nodiscard]] int get() const { return fd_; }
    explicit operator bool() const { return fd_ >= 0; }

private:
    int fd_ = -1;
};

/// Differs whenever the file has been written or replaced.
struct FileStamp {
    std::uint64_t inode = 0;
    std::int64_t size = 0;
    std::int64_t changed_ns = 0;

    static std::optional<FileStamp> of(const std::string& path);
    /// File times tick coarsely, and a second change within one tick would leave the stamp as it is. Call this before
    /// reading a file whose stamp is to vouch for what was read.
    void wait_out_time_tick() const;
    bool operator==(const FileStamp&) const = default;
};

/// The text for an errno value.
std::string error_text(int error);
/// False, with errno set, if not all was written.
bool write_all(int fd, std::string_view bytes);
/// Creates the folder and its parents. False, with errno set, on failure.
bool make_folders(const std::string& path);
std::string folder_of(const std::string& path);
/// Where the running program is.
std::string program_folder();
/// Reads a regular file of at most `limit` bytes. Throws ConfigError.
std::string read_file(const std::string& path, std::size_t limit);

} // namespace wcsap
