#include "wcsap/log/daily_log.h"

#include "wcsap/config/ownership.h"
#include "wcsap/core/format.h"
#include "wcsap/core/handle.h"
#include "wcsap/log/log_format.h"

#include <algorithm>
#include <dirent.h>
#include <fcntl.h>
#include <unistd.h>

namespace wcsap {

std::optional<std::string> DailyLog::append(std::string_view block, WallTime time) const {
    const auto log = recent_or_new(time);
    const auto written = log->file ? write(log->file.get(), block.data(), block.size()) : -1;
    if (written == static_cast<ssize_t>(block.size())) return std::nullopt;
    const int error = !log->file ? log->error : written < 0 ? errno : ENOSPC;
    return format("cannot write the log {}: {}", path_for(time), error_text(error));
}

std::shared_ptr<const DailyLog::Opened> DailyLog::recent_or_new(WallTime time) const {
    constexpr int flags = O_WRONLY | O_APPEND | O_CLOEXEC | O_NONBLOCK | O_NOFOLLOW;
    if (const std::lock_guard lock(mutex_);
        recent_ && recent_->second == unix_seconds(time) && SteadyClock::now() < recent_->until)
        return recent_;
    const auto path = path_for(time);
    FileDescriptor file(open(path.c_str(), flags));
    if (!file && errno == ENOENT && make_folders(folder_)) {
        delete_old_files(time);
        file = FileDescriptor(open(path.c_str(), flags | O_CREAT, 0660));
        hand_to_folder_owner(path);
    }
    // Long enough to serve a burst, and too short for a moved or removed file to matter.
    auto opened = std::make_shared<const Opened>(Opened{errno, std::move(file), unix_seconds(time), deadline_in(5ms)});
    const std::lock_guard lock(mutex_);
    return recent_ = std::move(opened);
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
