#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/engine/review/topics.h"

#include <cerrno>
#include <fcntl.h>
#include <sys/fsuid.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <thread>
#include <unistd.h>

namespace wcsap::review {
namespace {

struct DaemonUser {
    std::string name;
    uid_t id;
    /// Its own comes first.
    std::vector<gid_t> groups;
};

/// The lines of /etc/passwd or /etc/group, in their fields. The static wcsap has no NSS to ask.
std::vector<Strings> records_in(const std::string& path) try {
    std::vector<Strings> records;
    const auto text = read_file(path, 16 * max_config_file_size);
    for (const auto line : split(text, '\n'))
        if (const auto fields = split(line, ':'); fields.size() >= 4)
            records.emplace_back(fields.begin(), fields.end());
    return records;
} catch (const ConfigError&) {
    return {};
}

/// RunAsUser, or else the owner of StateDir.
std::optional<DaemonUser> daemon_user(const Settings& settings) {
    const auto& named = settings.daemon.user;
    struct stat folder {};
    if (named.empty() && (stat(settings.general.state_folder.c_str(), &folder) != 0 || folder.st_uid == 0))
        return std::nullopt;
    const auto id_in = [](const std::string& field) { return static_cast<id_t>(parse_integer(field).value_or(0)); };
    for (const auto& account : records_in("/etc/passwd")) {
        if (named.empty() ? id_in(account[2]) != folder.st_uid : account[0] != named) continue;
        DaemonUser user{account[0], id_in(account[2]), {id_in(account[3])}};
        for (const auto& group : records_in("/etc/group"))
            if (contains(',' + group[3] + ',', ',' + user.name + ',')) user.groups.push_back(id_in(group[2]));
        return user;
    }
    return std::nullopt;
}

/// The kernel decides, so that folders and ACLs count too. Only the thread that asks takes the user's rights.
Strings closed_to(const DaemonUser& user, const Strings& paths) {
    Strings closed;
    std::thread([&] {
        // glibc's setgroups() would change every thread.
        if (syscall(SYS_setgroups, user.groups.size(), user.groups.data()) != 0) return;
        setfsgid(user.groups.front());
        setfsuid(user.id);
        for (const auto& path : paths)
            if (!FileDescriptor(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)) && errno == EACCES)
                closed.push_back(path);
    }).join();
    return closed;
}

} // namespace

void remark_on_rights(const Setup& setup, const LoadContext& loaded, Strings& remarks) {
    const auto user = geteuid() == 0 ? daemon_user(setup.settings()) : std::nullopt;
    if (!user) return;
    Strings paths;
    for (const auto& source : loaded.sources)
        if (source.stamp) paths.push_back(source.path);
    if (const auto& path = setup.settings().gateway.content_rules; !path.empty()) paths.push_back(path);
    for (const auto& path : closed_to(*user, paths))
        remarks.push_back(format("{0}: root can read this file, but the user {1} cannot, and would defer mail; let {1} "
                                 "read it and enter its folder",
                                 path, user->name));
}

} // namespace wcsap::review
