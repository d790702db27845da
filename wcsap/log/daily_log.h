#pragma once

#include "wcsap/config/file.h"
#include "wcsap/core/text.h"
#include "wcsap/net/system.h"

#include <memory>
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
    struct Opened {
        /// Why there is no file.
        int error;
        FileDescriptor file;
        std::int64_t second;
        Deadline until;
    };

    [[nodiscard]] std::shared_ptr<const Opened> recent_or_new(WallTime time) const;
    void delete_old_files(WallTime now) const;

    std::string folder_;
    int keep_days_;
    mutable std::mutex mutex_;
    mutable std::shared_ptr<const Opened> recent_;
};

} // namespace wcsap
