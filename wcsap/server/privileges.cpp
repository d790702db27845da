#include "wcsap/server/privileges.h"

#include "wcsap/config/file.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/core/handle.h"

#include <grp.h>
#include <pwd.h>
#include <sys/capability.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <type_traits>
#include <unistd.h>

namespace wcsap {
namespace {

const passwd* user_to_become(const Settings& settings) {
    if (const auto& name = settings.daemon.user; !name.empty()) {
        const auto* user = getpwnam(name.c_str());
        if (user == nullptr) throw ConfigError(format("RunAsUser: there is no user {}", excerpt(name)));
        return user;
    }
    struct stat folder {};
    if (stat(settings.general.state_folder.c_str(), &folder) != 0) return getpwnam("wcsap");
    return folder.st_uid != 0 ? getpwuid(folder.st_uid) : nullptr;
}

void make_folder_for(const passwd& user, const std::string& path) {
    if (FileStamp::of(path)) return;
    if (!make_folders(path) || chown(path.c_str(), user.pw_uid, user.pw_gid) != 0 ||
        chmod(path.c_str(), S_ISGID | 0770) != 0)
        throw ConfigError(format("cannot make {} for the user {}: {}", path, user.pw_name, error_text(errno)));
}

} // namespace

std::optional<std::string> drop_root(const Settings& settings) {
    if (geteuid() != 0) return std::nullopt;
    const auto* user = user_to_become(settings);
    if (user != nullptr && user->pw_uid != 0) {
        make_folder_for(*user, settings.general.state_folder);
        make_folder_for(*user, settings.general.data_folder);
        make_folder_for(*user, settings.general.log_folder);
        const auto [name, uid, gid] = std::tuple(std::string(user->pw_name), user->pw_uid, user->pw_gid);
        if (initgroups(name.c_str(), gid) != 0 || setgid(gid) != 0 || setuid(uid) != 0)
            throw ConfigError(format("cannot become the user {}: {}", name, error_text(errno)));
    }
    const Handle<std::remove_pointer_t<cap_t>, cap_free> none(cap_init());
    if (!none || cap_set_proc(none.get()) != 0 || prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0)
        throw ConfigError("cannot give up root's capabilities: " + error_text(errno));
    if (geteuid() != 0) return std::nullopt;
    return "still running as root, though without its capabilities; set RunAsUser";
}

} // namespace wcsap
