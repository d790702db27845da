#include "wcsap/scanners/bogofilter.h"

#include "wcsap/core/format.h"
#include "wcsap/core/handle.h"
#include "wcsap/net/stream.h"

#include <csignal>
#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

namespace wcsap {
namespace {

constexpr std::size_t max_output = 4096;

/// A program with a socket as its input and output. It is killed unless it has been waited for.
class Child {
public:
    Child(Strings words, int socket) {
        std::vector<char*> arguments;
        for (auto& word : words) arguments.push_back(word.data());
        arguments.push_back(nullptr);
        posix_spawn_file_actions_t actions;
        posix_spawn_file_actions_init(&actions);
        const Handle<posix_spawn_file_actions_t, posix_spawn_file_actions_destroy> own_actions(&actions);
        for (const int fd : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
            posix_spawn_file_actions_adddup2(&actions, socket, fd);
        posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
        posix_spawnattr_t attributes;
        posix_spawnattr_init(&attributes);
        const Handle<posix_spawnattr_t, posix_spawnattr_destroy> own_attributes(&attributes);
        sigset_t none;
        sigemptyset(&none);
        posix_spawnattr_setsigmask(&attributes, &none);
        posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
        if (const int error = posix_spawn(&id_, arguments[0], &actions, &attributes, arguments.data(), environ))
            throw ScannerDown(format("cannot run {}: {}", words[0], error_text(error)));
    }
    Child(const Child&) = delete;
    Child& operator=(const Child&) = delete;
    ~Child() {
        if (id_ == 0) return;
        kill(id_, SIGKILL);
        waitpid(id_, nullptr, 0);
    }

    /// Its exit status; nothing if a signal ended it or the deadline came first.
    std::optional<int> wait(Deadline deadline) {
        int status = 0;
        pid_t ended = 0;
        while ((ended = waitpid(id_, &status, WNOHANG)) == 0) {
            if (SteadyClock::now() >= deadline) return std::nullopt;
            SystemClock().sleep(1ms);
        }
        id_ = 0;
        return ended > 0 && WIFEXITED(status) ? std::optional(WEXITSTATUS(status)) : std::nullopt;
    }

private:
    pid_t id_ = 0;
};

} // namespace

Bogofilter::Bogofilter(const Settings& settings)
    : program_(settings.gateway.bogofilter),
      folder_(settings.gateway.bogofilter_folder.empty() ? settings.general.data_folder + "/bogofilter"
                                                         : settings.gateway.bogofilter_folder),
      patience_(settings.gateway.scan_wait) {}

Bogofilter::Opinion Bogofilter::classify(const MessageBytes& message) const {
    // Without a word list the program fails, but a new site must not have its mail deferred.
    if (access(program_.c_str(), X_OK) == 0 && access((folder_ + "/wordlist.db").c_str(), F_OK) != 0 && errno == ENOENT)
        return {Class::unsure, ""};
    const auto [status, output] = run("-TT", message);
    const auto words = tokens(output, " \n");
    // A broken installation can exit with 1 or 2 as well, but prints no score.
    if (status > 2 || words.empty() || words.back().find_first_not_of("0123456789.e-") != std::string_view::npos)
        throw ScannerDown(format("bogofilter failed with status {}: {}", status, printable(trim(output), 200)));
    return {static_cast<Class>(status), std::string(words.back())};
}

void Bogofilter::train(const MessageBytes& message, Lesson before, Lesson now) const {
    if (!make_folders(folder_)) throw ScannerDown(format("cannot make {}: {}", folder_, error_text(errno)));
    constexpr std::array<std::string_view, 3> forget{"", "S", "N"};
    constexpr std::array<std::string_view, 3> learn{"", "s", "n"};
    const auto [status, output] = run(
        format("-{}{}", forget.at(static_cast<std::size_t>(before)), learn.at(static_cast<std::size_t>(now))), message);
    if (status != 0) throw ScannerDown("bogofilter could not be trained: " + printable(trim(output), 200));
}

std::pair<int, std::string> Bogofilter::run(std::string options, const MessageBytes& message) const {
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
        throw ScannerDown("cannot run bogofilter: " + error_text(errno));
    Stream stream{FileDescriptor(ends[0])};
    FileDescriptor theirs(ends[1]);
    fcntl(stream.fd(), F_SETFL, O_NONBLOCK);
    Child child({program_, "-d", folder_, std::move(options)}, theirs.get());
    theirs = {};

    const auto deadline = deadline_in(patience_);
    message.for_each_piece([&](std::string_view piece) { return stream.write(piece, deadline) == LinkStatus::ok; });
    shutdown(stream.fd(), SHUT_WR);
    while (stream.buffered().size() < max_output && stream.fill(deadline) == LinkStatus::ok) continue;
    const auto status = child.wait(deadline);
    if (!status) throw ScannerDown("bogofilter crashed, or did not finish within ScanWaitTime");
    return {*status, std::string(stream.buffered())};
}

} // namespace wcsap
