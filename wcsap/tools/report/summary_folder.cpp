#include "wcsap/tools/report/summary_folder.h"

#include "wcsap/config/ownership.h"
#include "wcsap/core/format.h"
#include "wcsap/core/handle.h"
#include "wcsap/net/system.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

namespace wcsap::tools {
namespace {

constexpr const char* summary_folder_name = "summaries-v1";
constexpr std::int64_t largest_summary = std::int64_t{256} << 20;

std::int64_t checksum_of(std::string_view text) {
    return static_cast<std::int64_t>(crc32_z(0, reinterpret_cast<const Bytef*>(text.data()), text.size()));
}

/// Its own checksum comes last, so that it can be believed without the rest.
std::string head_line(std::uint64_t source, std::int64_t first, std::int64_t last, std::int64_t size,
                      std::int64_t checksum) {
    const auto line = format("wcsap-summary/1 {:016x} {} {} {} {}", source, first, last, size, checksum);
    return format("{} {}\n", line, checksum_of(line));
}

} // namespace

struct SummaryFolder::Head {
    FileDescriptor file;
    Period period;
    std::int64_t start;
    std::int64_t size;
    std::int64_t checksum;
};

SummaryFolder::SummaryFolder(const std::string& log_folder) {
    const FileDescriptor logs(open(log_folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    const bool made = logs && mkdirat(logs.get(), summary_folder_name, 0770) == 0;
    folder_ = FileDescriptor(openat(logs.get(), summary_folder_name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC));
    if (made && folder_) hand_to_owner_of(logs, folder_);
    writable_ = folder_ && faccessat(folder_.get(), ".", W_OK, AT_EACCESS) == 0;
}

std::optional<SummaryFolder::Head> SummaryFolder::open_current(const std::string& name, std::uint64_t source) const {
    FileDescriptor file(openat(folder_.get(), name.c_str(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC));
    std::array<char, 160> bytes{};
    const auto count = file ? read(file.get(), bytes.data(), bytes.size()) : -1;
    const std::string_view start(bytes.data(), static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
    const auto line = start.substr(0, start.find('\n') + 1);
    const auto words = tokens(line);
    const auto number = [&](std::size_t index) {
        return index < words.size() ? parse_integer(words[index]).value_or(0) : 0;
    };
    if (line != head_line(source, number(2), number(3), number(4), number(5))) return std::nullopt;
    return Head{std::move(file),
                {WallTime(Millis(number(2))), WallTime(Millis(number(3)))},
                std::ssize(line),
                number(4),
                number(5)};
}

std::optional<SummaryFolder::Period> SummaryFolder::period_of(const std::string& name, std::uint64_t source) const {
    const auto head = open_current(name, source);
    return head ? std::optional(head->period) : std::nullopt;
}

std::optional<std::string> SummaryFolder::load(const std::string& name, std::uint64_t source) const {
    const auto head = open_current(name, source);
    if (!head || head->size < 0 || head->size > largest_summary) return std::nullopt;
    std::string text(static_cast<std::size_t>(head->size), '\0');
    if (pread(head->file.get(), text.data(), text.size(), head->start) != head->size ||
        checksum_of(text) != head->checksum)
        return std::nullopt;
    return text;
}

void SummaryFolder::save(const std::string& name, std::uint64_t source, Period period, std::string_view text) const {
    const auto draft = format("draft-{:x}", random_number());
    const FileDescriptor file(openat(folder_.get(), draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0660));
    if (!file) return;
    hand_to_owner_of(folder_, file);
    const auto head = head_line(source, period.first.time_since_epoch().count(), period.last.time_since_epoch().count(),
                                std::ssize(text), checksum_of(text));
    if (!write_all(file.get(), head) || !write_all(file.get(), text) ||
        renameat(folder_.get(), draft.c_str(), folder_.get(), name.c_str()) != 0)
        unlinkat(folder_.get(), draft.c_str(), 0);
}

void SummaryFolder::prune(const std::function<bool(std::string_view, Millis)>& is_outdated) const {
    const Handle<DIR, closedir> listing(fdopendir(openat(folder_.get(), ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC)));
    while (const dirent* entry = listing ? readdir(listing.get()) : nullptr) {
        struct stat status {};
        if (fstatat(folder_.get(), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) == 0 && S_ISREG(status.st_mode) &&
            is_outdated(entry->d_name, wall_time() - WallTime(Seconds(status.st_mtime))))
            unlinkat(folder_.get(), entry->d_name, 0);
    }
}

} // namespace wcsap::tools
