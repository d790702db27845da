#include "wcsap/net/delivery/own_mail_mark.h"

#include "wcsap/core/format.h"

#include <cerrno>
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

namespace wcsap {
namespace {

std::string path_of_mark(const Settings& settings, const Endpoint& end) {
    return format("{}/sending-{}-{}", settings.general.data_folder, end.address.text(), end.port);
}

} // namespace

OwnMailMark::OwnMailMark(const Settings& settings, const Endpoint& local_end)
    : path_(path_of_mark(settings, local_end)),
      file_(open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0660)) {
    if (file_ && flock(file_.get(), LOCK_EX | LOCK_NB) != 0) file_ = {};
}

OwnMailMark::~OwnMailMark() {
    if (file_) unlink(path_.c_str());
}

bool OwnMailMark::is_on(const Settings& settings, const Endpoint& client) {
    const FileDescriptor file(open(path_of_mark(settings, client).c_str(), O_RDONLY | O_CLOEXEC | O_NOFOLLOW));
    return file && flock(file.get(), LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
}

} // namespace wcsap
