// policy_load FIRST COUNT EXPECT (PORT | unix:PATH | COMMAND...): prints a policy service's requests a second over one
// connection. In C++, because a script would be slower than the services that it measures.
#include "wcsap/core/format.h"
#include "wcsap/net/stream.h"

#include <fcntl.h>
#include <sys/un.h>
#include <unistd.h>

namespace {

using namespace wcsap;

/// As spawn(8) does it: one socket for stdin and stdout.
FileDescriptor spawn(char** command) {
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) return {};
    const FileDescriptor theirs(ends[1]);
    if (fork() == 0) {
        dup2(theirs.get(), STDIN_FILENO);
        dup2(theirs.get(), STDOUT_FILENO);
        execv(command[0], command);
        _exit(127);
    }
    fcntl(ends[0], F_SETFL, O_NONBLOCK);
    return FileDescriptor(ends[0]);
}

FileDescriptor connect_unix(std::string_view path) {
    sockaddr_un address{.sun_family = AF_UNIX};
    path.copy(static_cast<char*>(address.sun_path), sizeof address.sun_path - 1);
    FileDescriptor client(socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0));
    if (connect(client.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) return {};
    return client;
}

FileDescriptor open_service(char** words) {
    const std::string_view target = words[0];
    if (target.starts_with("unix:")) return connect_unix(target.substr(5));
    const auto port = Endpoint::parse(format("127.0.0.1:{}", target), 0);
    return port ? connect_tcp(*port, deadline_in(5s)).socket : spawn(words);
}

std::string ask(Stream& stream, std::int64_t number) {
    // In letters, because greylisting folds numbers in a sender.
    auto name = std::to_string(number);
    for (char& digit : name) digit = static_cast<char>(digit - '0' + 'g');
    const auto deadline = deadline_in(30s);
    stream.write(
        format("request=smtpd_access_policy\nprotocol_state=RCPT\nprotocol_name=ESMTP\nclient_address=192.0.2.10\n"
               "client_name=out.provider.example\nreverse_client_name=out.provider.example\nhelo_name=out.provider."
               "example\n"
               "sender={}@d{}.example\nrecipient=bob@example.org\nqueue_id=\ninstance={}\nsize=0\nsasl_username=\n\n",
               name, number % 200, number),
        deadline);
    std::string action;
    std::string blank;
    stream.read_line(action, 4096, deadline);
    stream.read_line(blank, 4096, deadline);
    return action;
}

} // namespace

int main(int argc, char** argv) {
    constexpr std::int64_t warm_up = 200;
    if (argc < 5) return 64;
    const auto first = parse_integer(argv[1]).value_or(0);
    const auto count = parse_integer(argv[2]).value_or(0);
    Stream stream(open_service(argv + 4));
    auto began = SteadyClock::now();
    for (std::int64_t i = 0; i < warm_up + count; ++i) {
        if (i == warm_up) began = SteadyClock::now();
        if (const auto action = ask(stream, first + i); !contains(action, argv[3])) {
            write_all(STDERR_FILENO, format("request {} got \"{}\"\n", i, action));
            return 1;
        }
    }
    write_all(STDOUT_FILENO, format("{:.1f}\n", static_cast<double>(count) /
                                                    std::chrono::duration<double>(SteadyClock::now() - began).count()));
}
