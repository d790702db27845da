#pragma once

#include "wcsap/config/file.h"
#include "wcsap/core/text.h"
#include "wcsap/net/system.h"

#include <mutex>

namespace wcsap {

/// The files LogDir/wcSAPyyyymmdd.log.
class DailyLog {
public:
    DailyLog(std::string folder, int keep_days) : folder_(std::move(folder)), keep_days_(keep_days) {}

    /// One write in append mode, so that parallel calls never mix. Gives a warning if it fails.
    [[nodiscard]] std::optional<std::string> append(std::string_view block, WallTime time) const;
    [[nodiscard]] std::string path_for(WallTime time) const;
    /// The paths of the logs that exist, plain or gzipped, oldest first.
    [[nodiscard]] Strings files() const;
    /// The yyyymmdd in a log's name or path; empty for any other file.
    static std::string date_of(std::string_view path);

private:
    void open_file(WallTime time) const;
    void delete_old_files(WallTime now) const;

    std::string folder_;
    int keep_days_;
    mutable std::mutex mutex_;
    mutable FileDescriptor file_;
    mutable Deadline open_until_;
    mutable std::int64_t opened_for_ = 0;
};

} // namespace wcsap
