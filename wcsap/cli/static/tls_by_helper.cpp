// In a static PIE, relocating OpenSSL's tables costs more than all the rest of a cached call, and few calls need
// TLS. So this stands in for wcsap/net/stream_tls.cpp, and has the program wcsap-tls speak TLS for us.
#include "wcsap/core/handle.h"
#include "wcsap/net/stream.h"

#include <csignal>
#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

namespace wcsap {
namespace {

/// Plain text to the helper, which ends with the stream.
class HelperLayer final : public Stream::Layer {
public:
    explicit HelperLayer(pid_t helper) : helper_(helper) {}
    ~HelperLayer() override {
        // It has our last words, such as QUIT, to pass on. Then it closes its end, without waiting for the server.
        if (socket_ >= 0 && shutdown(socket_, SHUT_WR) == 0) wait_until_ready(socket_, 0, deadline_in(500ms));
        kill(helper_, SIGKILL);
        waitpid(helper_, nullptr, 0);
    }

    Stream::Progress send(int socket, std::string_view bytes) override { return Layer::send(socket_ = socket, bytes); }

private:
    pid_t helper_;
    /// Known once something has been sent. The stream owns it, and closes it after its layer has gone.
    int socket_ = -1;
};

std::optional<pid_t> start_helper(Strings words, int plain, int remote) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    const Handle<posix_spawn_file_actions_t, posix_spawn_file_actions_destroy> owner(&actions);
    posix_spawn_file_actions_adddup2(&actions, plain, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, remote, STDOUT_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
    for (const auto* place : {"/../libexec/wcsap/wcsap-tls", "/wcsap-tls"}) {
        auto program = program_folder() + place;
        std::vector<char*> arguments{program.data()};
        for (auto& word : words) arguments.push_back(word.data());
        arguments.push_back(nullptr);
        if (pid_t helper = 0; posix_spawn(&helper, program.c_str(), &actions, nullptr, arguments.data(), environ) == 0)
            return helper;
    }
    return std::nullopt;
}

} // namespace

LinkStatus Stream::start_client_tls(const std::string& server_name, Deadline deadline) {
    return start_tls_helper({printable(server_name)}, deadline).empty() ? LinkStatus::ok : LinkStatus::tls_failed;
}

std::string Stream::start_checked_tls(const std::string& host, const TlsFiles& files, Deadline deadline) {
    return start_tls_helper({printable(host), files.authorities, files.certificate, files.key}, deadline);
}

std::string Stream::start_tls_helper(Strings arguments, Deadline deadline) {
    constexpr std::size_t longest_cause = 8192;
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0, ends.data()) != 0) return error_text(errno);
    FileDescriptor ours(ends[0]);
    const auto helper = start_helper(std::move(arguments), FileDescriptor(ends[1]).get(), fd());
    if (!helper) return "wcsap-tls cannot be started";
    change_layer(std::make_unique<HelperLayer>(*helper));
    socket_ = std::move(ours);
    std::string cause;
    return read_line(cause, longest_cause, deadline) == LinkStatus::ok ? cause : "the TLS handshake failed";
}

} // namespace wcsap
