#include "wcsap/scanners/bogofilter_program.h"

#include "wcsap/core/format.h"
#include "wcsap/core/handle.h"
#include "wcsap/net/stream.h"

#include <algorithm>
#include <array>
#include <csignal>
#include <fcntl.h>
#include <filesystem>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

namespace wcsap {
namespace {

constexpr std::size_t max_output = 4096;
/// bogofilter(1): after spam, ham and unsure.
constexpr int error_status = 3;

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

/// The ending names the database: wordlist.db, wordlist.tc and others.
bool lacks_word_list(const std::string& folder) {
    std::error_code error;
    for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end; entry.increment(error))
        if (entry->path().stem() == "wordlist") return false;
    return !error || error == std::errc::no_such_file_or_directory;
}

} // namespace

std::string LessonCounts::standing(int least) const {
    const auto text = format("Bogofilter has learned {} spam and {} ham", spam, ham);
    return reach(least) ? text : format("{}; until it has {} of each, its \"spam\" counts as unsure", text, least);
}

BogofilterProgram::BogofilterProgram(const Settings& settings, Millis patience)
    : program_(settings.gateway.bogofilter),
      folder_(settings.gateway.bogofilter_folder.empty() ? settings.general.data_folder + "/bogofilter"
                                                         : settings.gateway.bogofilter_folder),
      patience_(patience) {}

std::optional<BogofilterProgram::Outcome> BogofilterProgram::consult(const Strings& options,
                                                                     std::string_view input) const {
    if (access(program_.c_str(), X_OK) == 0 && lacks_word_list(folder_)) return std::nullopt;
    auto outcome = run(options, input);
    // The folder has only the list of another variant.
    if (outcome.status == error_status && contains(outcome.output, "Can't open file 'wordlist.") &&
        contains(outcome.output, format("error #{} ", ENOENT)))
        return std::nullopt;
    return outcome;
}

LessonCounts BogofilterProgram::counts() const {
    // From the program's trace of its database, since the matching bogoutil cannot be told from its name or a wrapper.
    const auto outcome = consult({"-TT", "-x", "d", "-vvvv"}, "\n");
    if (!outcome) return {};
    if (outcome->status >= error_status)
        throw ScannerDown(
            format("bogofilter failed with status {}: {}", outcome->status, printable(trim(outcome->output), 200)));
    LessonCounts most;
    for (const auto line : split(outcome->output, '\n')) {
        const auto words = tokens(line, " ,");
        if (words.size() != 5 || words[1] != "[.MSG_COUNT]") continue;
        most = {std::max(most.spam, parse_integer(words[3]).value_or(0)),
                std::max(most.ham, parse_integer(words[4]).value_or(0))};
    }
    return most;
}

BogofilterProgram::Outcome BogofilterProgram::run(const Strings& options, std::string_view input) const {
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
        throw ScannerDown("cannot run bogofilter: " + error_text(errno));
    Stream stream{FileDescriptor(ends[0])};
    FileDescriptor theirs(ends[1]);
    fcntl(stream.fd(), F_SETFL, O_NONBLOCK);
    Strings words{program_, "-d", folder_};
    words.insert(words.end(), options.begin(), options.end());
    Child child(std::move(words), theirs.get());
    theirs = {};

    const auto deadline = deadline_in(patience_);
    stream.write(input, deadline);
    shutdown(stream.fd(), SHUT_WR);
    while (stream.buffered().size() < max_output && stream.fill(deadline) == LinkStatus::ok) continue;
    const auto status = child.wait(deadline);
    if (!status) throw ScannerDown("bogofilter crashed, or did not finish within ScanWaitTime");
    return {*status, std::string(stream.buffered())};
}

} // namespace wcsap
