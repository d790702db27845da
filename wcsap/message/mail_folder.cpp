#include "wcsap/message/mail_folder.h"

#include "wcsap/core/format.h"
#include "wcsap/core/text.h"
#include "wcsap/message/disk.h"
#include "wcsap/message/line_reader.h"

#include <algorithm>
#include <fcntl.h>
#include <filesystem>
#include <memory>
#include <sys/stat.h>

namespace wcsap {
namespace {

namespace fs = std::filesystem;
using MessageTaker = std::function<void(const MessageBytes&)>;

constexpr std::string_view mbox_mark = "From ";
constexpr std::size_t enough_of_a_line = 200;

bool starts_with_header(std::string_view line) {
    const auto name = line.substr(0, line.find(':'));
    return !name.empty() && name.size() < line.size() && all_printable(name) && !contains(name, " ");
}

/// RFC 4155. Not every program quotes a paragraph that starts with "From ", so a header must follow.
void split_mbox(const std::shared_ptr<const FileDescriptor>& file, const MessageBytes& mbox, const MessageTaker& take) {
    MessageLineReader lines(mbox);
    lines.read(0);
    auto start = lines.position();
    std::optional<std::uint64_t> mark;
    for (bool after_empty_line = false; !lines.at_end();) {
        const auto position = lines.position();
        const auto line = lines.read(enough_of_a_line).text;
        if (mark && starts_with_header(line)) {
            take({file, start, *mark - start});
            start = position;
        }
        mark = after_empty_line && line.starts_with(mbox_mark) ? std::optional(position) : std::nullopt;
        after_empty_line = line.empty();
    }
    if (start < mbox.size()) take({file, start, mbox.size() - start});
}

void read_mail_file(const std::string& path, int flags, const MessageTaker& take) {
    const auto file =
        std::make_shared<const FileDescriptor>(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK | flags));
    struct stat status {};
    if (!*file || fstat(file->get(), &status) != 0) throw_file_error("read", path);
    if (!S_ISREG(status.st_mode)) throw DiskError(path + " is neither a file nor a folder");
    const MessageBytes bytes(file, 0, static_cast<std::uint64_t>(status.st_size));
    const auto start = bytes.read(enough_of_a_line);
    if (start.starts_with(mbox_mark))
        split_mbox(file, bytes, take);
    else if (starts_with_header(std::string_view(start).substr(start.starts_with("\xEF\xBB\xBF") ? 3 : 0)))
        take(bytes);
    else if (!start.empty())
        throw DiskError(path + " is neither an mbox nor a message; unpack it if it is compressed");
}

void read_mail_files_in(const fs::path& folder, const MessageTaker& take) {
    Strings paths;
    for (const auto& entry : fs::directory_iterator(folder))
        if (fs::is_regular_file(entry.symlink_status()) && !entry.path().filename().string().starts_with('.'))
            paths.push_back(entry.path());
    std::sort(paths.begin(), paths.end());
    // No links: root may be reading a folder that a user can write to.
    for (const auto& path : paths) read_mail_file(path, O_NOFOLLOW, take);
}

} // namespace

void for_each_saved_message(const std::string& path, const MessageTaker& take) try {
    if (!fs::is_directory(path)) return read_mail_file(path, 0, take);
    bool is_maildir = false;
    for (const auto* name : {"cur", "new"}) {
        if (!fs::is_directory(fs::symlink_status(fs::path(path) / name))) continue;
        is_maildir = true;
        read_mail_files_in(fs::path(path) / name, take);
    }
    if (!is_maildir) read_mail_files_in(path, take);
} catch (const fs::filesystem_error& fault) {
    throw DiskError(format("cannot read {}: {}", fault.path1().string(), fault.code().message()));
}

} // namespace wcsap
