#include "wcsap/config/file.h"
#include "wcsap/core/format.h"
#include "wcsap/log/daily_log.h"
#include "wcsap/net/system.h"
#include "wcsap/store/write_trial.h"
#include "wcsap/tools/doctor/doctor_checks.h"

#include <cerrno>
#include <cstdlib>
#include <fcntl.h>
#include <unistd.h>

namespace wcsap::tools {
namespace {

using Result = Check::Result;

std::string writable() {
    return geteuid() == 0 ? "writable by root; run this as the mail server's user to test its rights"
                          : format("writable by user {}", geteuid());
}

/// Leaves nothing behind. Gives an errno value.
int try_writing(const std::string& folder, const std::string& todays_file) {
    const FileDescriptor today(open(todays_file.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC | O_NONBLOCK | O_NOFOLLOW));
    if (!today && errno != ENOENT) return errno;
    auto existing = folder;
    while (!FileStamp::of(existing) && folder_of(existing) != existing) existing = folder_of(existing);
    auto path = existing + "/.wcsap-doctor-XXXXXX";
    const FileDescriptor trial(mkostemp(path.data(), O_CLOEXEC));
    if (!trial) return errno;
    unlink(path.c_str());
    return write_all(trial.get(), std::string(8192, '\n')) ? 0 : errno;
}

Check try_store(Store& store, const std::string& place, const std::string& good_news, const std::string& remedy) {
    const bool works = passes_write_trial(store);
    const auto warnings = join(store.take_warnings(), "; ");
    if (!works) return {Result::fault, "store", place, warnings.empty() ? "it cannot be written" : warnings, remedy};
    if (!warnings.empty()) return {Result::warning, "store", place, warnings, "It works again. Check the disk."};
    return {Result::ok, "store", place, good_news};
}

} // namespace

void check_store(Checks& checks, const Service& service) {
    const auto& general = service.settings().general;
    const auto& stores = service.stores();
    if (general.redis)
        checks.push_back(try_store(*stores.state, general.redis->shown(), "writable",
                                   "Start Redis and let it take writes, or correct Store. Until then there are no "
                                   "callbacks and no greylisting."));
    // Beside Redis, StateDir still holds the DNS cache.
    checks.push_back(try_store(general.redis ? *stores.dns_cache : *stores.state, general.state_folder, writable(),
                               "Let the mail server's user write to StateDir, and see that its disk has room."));
}

void check_log(Checks& checks, const GeneralSettings& settings) {
    const auto& folder = settings.log_folder;
    if (const int error = try_writing(folder, DailyLog(folder, 0).path_for(wall_time())))
        checks.push_back({Result::fault, "log", folder, "it cannot be written: " + error_text(error),
                          error == ENOSPC || error == EDQUOT
                              ? "Free some space; gzip old logs, or lower LogKeepDays."
                              : "Let the mail server's user write to this folder and to today's log, or set LogDir."});
    else
        checks.push_back({Result::ok, "log", folder, writable()});
}

} // namespace wcsap::tools
