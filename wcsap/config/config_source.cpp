#include "wcsap/config/settings_reader.h"
#include "wcsap/core/errors.h"

#include <sys/stat.h>
#include <unistd.h>

namespace wcsap {
namespace {

/// Relative to the program, so that an installed tree works under any prefix.
std::string installed_file() {
    const auto prefix = folder_of(program_folder());
    const auto beside = prefix + "/etc/wcsap/wcsap.ini";
    return prefix != "/usr" && FileStamp::of(beside) ? beside : "/etc/wcsap/wcsap.ini";
}

/// Anyone can leave a file, or a link, in a shared folder such as /tmp.
bool is_trustworthy(const std::string& path) {
    struct stat link {};
    struct stat target {};
    const auto trusted = [](uid_t owner) { return owner == 0 || owner == geteuid(); };
    return lstat(path.c_str(), &link) == 0 && stat(path.c_str(), &target) == 0 && trusted(link.st_uid) &&
           trusted(target.st_uid);
}

} // namespace

ConfigSource ConfigSource::locate(const std::string& named, Strings overrides, Strings& warnings) {
    const char* from_environment = getenv("WCSAP_CONFIG");
    const std::string chosen = !named.empty() || from_environment == nullptr ? named : from_environment;
    if (!chosen.empty()) return {resolve_path(".", chosen), std::move(overrides)};
    const auto local = resolve_path(".", "wcsap.ini");
    if (is_trustworthy(local)) return {local, std::move(overrides)};
    std::string ignored;
    if (FileStamp::of(local))
        ignored = warnings.emplace_back("./wcsap.ini is not used: neither you nor root own it") + "; ";
    const auto installed = installed_file();
    if (access(installed.c_str(), F_OK) == 0 || errno == EACCES) return {installed, std::move(overrides)};
    // The original is run from the folder above its own.
    if (const auto below = resolve_path(".", "wcsap/wcsap.ini");
        is_trustworthy(folder_of(below)) && is_trustworthy(below))
        return {below, std::move(overrides)};
    if (overrides.empty())
        throw ConfigError(
            ignored + "no settings file: give --config FILE, set WCSAP_CONFIG, or create ./wcsap.ini or " + installed);
    return {"", std::move(overrides)};
}

} // namespace wcsap
