#include "wcsap/quarantine/spool_file.h"

#include "wcsap/config/ownership.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"

#include <algorithm>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

namespace wcsap {
namespace {

constexpr std::size_t max_head_size = std::size_t{64} << 20;

void sync_folder(const std::string& path) {
    const FileDescriptor folder(open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (!folder || fsync(folder.get()) != 0) throw_file_error("sync", path);
}

std::string read_head(const MessageBytes& file) {
    std::string head;
    file.for_each_piece([&](std::string_view piece) {
        const auto from = head.empty() ? 0 : head.size() - 1;
        return head.append(piece).find("\n\n", from) == std::string::npos && head.size() < max_head_size;
    });
    return head;
}

} // namespace

std::optional<SpoolFile> SpoolFile::open(const std::string& path, Access access) {
    FileDescriptor file(::open(path.c_str(), (access == Access::read ? O_RDONLY : O_RDWR) | O_CLOEXEC | O_NOFOLLOW));
    if (!file && errno == ENOENT) return std::nullopt;
    struct stat status {};
    if (!file || (access == Access::change && flock(file.get(), LOCK_EX) != 0) || fstat(file.get(), &status) != 0)
        throw_file_error("open", path);
    if (status.st_nlink == 0) return std::nullopt; // Whoever had the lock before has deleted it.

    SpoolFile spool;
    spool.path_ = path;
    spool.file_ = std::make_shared<const FileDescriptor>(std::move(file));
    const auto size = static_cast<std::uint64_t>(status.st_size);
    try {
        spool.head_ = SpoolHead::parse(read_head({spool.file_, 0, size}));
        if (!path.ends_with('/' + spool.held().id)) throw BadValue("its name is not its id");
    } catch (const BadValue& fault) {
        throw QuarantineError(format("cannot read {}: {}", path, fault.what()));
    }
    spool.head_.held.size = size - spool.head_.length;
    return spool;
}

void SpoolFile::create(const std::string& path, const HeldMessage& held, const MessageBytes& bytes, Sync sync) {
    const auto draft = path + std::string(draft_suffix);
    const FileDescriptor file(::open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0660));
    if (!file) throw_file_error("make a file in", folder_of(path));
    hand_to_folder_owner(draft);
    const auto write = [&](std::string_view piece) { return write_all(file.get(), piece); };
    try {
        // link() rather than rename(), which would replace a message of the same id.
        if (!bytes.with_headers(format_spool_head(held)).for_each_piece(write) ||
            (sync == Sync::now && fsync(file.get()) != 0) || link(draft.c_str(), path.c_str()) != 0)
            throw_file_error("write a message to", folder_of(path));
    } catch (const QuarantineError&) {
        unlink(draft.c_str());
        throw;
    }
    unlink(draft.c_str());
    if (sync == Sync::now) sync_folder(folder_of(path));
}

void SpoolFile::overwrite(std::size_t offset, std::string_view field) {
    if (pwrite(file_->get(), field.data(), field.size(), static_cast<off_t>(offset)) != std::ssize(field))
        throw_file_error("change", path_);
}

void SpoolFile::save() {
    const bool needed = std::any_of(held().recipients.begin(), held().recipients.end(), [](const auto& recipient) {
        return recipient.state == HoldState::held || recipient.state == HoldState::junked;
    });
    // The states are synced even before a deletion, so that a file which a crash brings back releases nothing twice.
    if (fdatasync(file_->get()) != 0) throw_file_error("sync", path_);
    if (!needed && unlink(path_.c_str()) != 0) throw_file_error("delete", path_);
}

} // namespace wcsap
