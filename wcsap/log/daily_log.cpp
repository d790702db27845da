#include "wcsap/log/daily_log.h"

#include "wcsap/core/format.h"
#include "wcsap/core/handle.h"
#include "wcsap/log/log_format.h"

#include <algorithm>
#include <dirent.h>
#include <fcntl.h>
#include <unistd.h>

namespace wcsap {

std::optional<std::string> DailyLog::append(std::string_view block, WallTime time) const {
    const std::lock_guard lock(mutex_);
    if (!file_ || SteadyClock::now() >= open_until_ || unix_seconds(time) != opened_for_) open_file(time);
    const auto written = file_ ? write(file_.get(), block.data(), block.size()) : -1;
    if (written == static_cast<ssize_t>(block.size())) return std::nullopt;
    const int error = written < 0 ? errno : ENOSPC;
    return format("cannot write the log {}: {}", path_for(time), error_text(error));
}

void DailyLog::open_file(WallTime time) const {
    constexpr int flags = O_WRONLY | O_APPEND | O_CLOEXEC | O_NONBLOCK | O_NOFOLLOW;
    // Long enough to serve a burst, and too short for a moved or removed file to matter.
    open_until_ = deadline_in(5ms);
    opened_for_ = unix_seconds(time);
    const auto path = path_for(time);
    file_ = {};
    file_ = FileDescriptor(open(path.c_str(), flags));
    if (!file_ && errno == ENOENT && make_folders(folder_)) {
        delete_old_files(time);
        file_ = FileDescriptor(open(path.c_str(), flags | O_CREAT, 0660));
    }
}

std::string DailyLog::path_for(WallTime time) const { return format("{}/wcSAP{}.log", folder_, local_date(time)); }

Strings DailyLog::files() const {
    Strings paths;
    const Handle<DIR, closedir> listing(opendir(folder_.c_str()));
    while (const dirent* entry = listing ? readdir(listing.get()) : nullptr)
        if (!date_of(entry->d_name).empty()) paths.push_back(folder_ + '/' + static_cast<const char*>(entry->d_name));
    std::sort(paths.begin(), paths.end());
    return paths;
}

std::string DailyLog::date_of(std::string_view path) {
    const auto name = path.substr(path.rfind('/') + 1);
    if (!name.starts_with("wcSAP") || name.size() < 17) return "";
    const auto date = name.substr(5, 8);
    return all_digits(date) && (name.substr(13) == ".log" || name.substr(13) == ".log.gz") ? std::string(date) : "";
}

void DailyLog::delete_old_files(WallTime now) const {
    if (keep_days_ == 0) return;
    const auto oldest_kept = local_date(now - keep_days_ * 24h);
    for (const auto& path : files())
        if (date_of(path) < oldest_kept) unlink(path.c_str());
}

} // namespace wcsap
