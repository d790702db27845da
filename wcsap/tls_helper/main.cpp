// wcsap-tls SERVER_NAME [AUTHORITIES CERTIFICATE KEY]: speaks TLS as a client on stdout, and plain text on stdin. Both
// are non-blocking sockets. With the files, which may be empty words, the server's certificate is checked. After the
// handshake it sends an empty line, or the cause of a failure; then it relays until either side closes. Only wcsap runs
// it.
#include "wcsap/net/stream.h"

#include <poll.h>
#include <unistd.h>

namespace {

using namespace wcsap;

/// wcsap keeps the real deadline. This only ends a helper whose wcsap was killed.
constexpr Millis longest_wait = 5min;

bool relay(Stream& from, Stream& to) {
    // A time-out is no fault: a TLS record may hold no data.
    if (from.fill(deadline_in(1ms)) == LinkStatus::closed) return false;
    const auto status = to.write(from.buffered(), deadline_in(longest_wait));
    from.consume(from.buffered().size());
    return status == LinkStatus::ok;
}

} // namespace

int main(int argc, char** argv) {
    Stream plain{FileDescriptor(STDIN_FILENO)};
    Stream remote{FileDescriptor(STDOUT_FILENO)};
    const auto deadline = deadline_in(longest_wait);
    if (argc != 5 && (argc != 2 || remote.start_client_tls(argv[1], deadline) != LinkStatus::ok)) return 1;
    const auto fault = argc == 5 ? remote.start_checked_tls(argv[1], {argv[2], argv[3], argv[4]}, deadline) : "";
    if (plain.write(printable(fault) + '\n', deadline) != LinkStatus::ok || !fault.empty()) return 1;
    for (;;) {
        std::array<pollfd, 2> watched{{{plain.fd(), POLLIN, 0}, {remote.fd(), POLLIN, 0}}};
        poll(watched.data(), watched.size(), -1);
        if ((watched[0].revents != 0 && !relay(plain, remote)) || (watched[1].revents != 0 && !relay(remote, plain)))
            return 0;
    }
}
