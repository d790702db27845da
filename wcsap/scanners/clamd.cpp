#include "wcsap/scanners/clamd.h"

#include "wcsap/core/format.h"
#include "wcsap/net/host_connection.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <sys/un.h>

namespace wcsap {
namespace {

FileDescriptor connect_to(const HostPort& server, const Settings& settings) {
    auto connected = connect_host(server, settings.dns, settings.gateway.scan_wait);
    if (!connected.socket)
        throw ScannerDown(format("cannot connect to clamd at {} ({})", server.text(), name_of(connected.status)));
    return std::move(connected.socket);
}

FileDescriptor connect_to(const std::string& path, const Settings& settings) {
    sockaddr_un address{.sun_family = AF_UNIX};
    path.copy(static_cast<char*>(address.sun_path), sizeof address.sun_path - 1);
    FileDescriptor link(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
    // While clamd's backlog is full, only a blocking socket waits in line. TCP does so by itself.
    const auto patience = settings.gateway.scan_wait;
    const timeval wait{patience / 1s, Micros(patience % 1s).count()};
    if (!link || setsockopt(link.get(), SOL_SOCKET, SO_SNDTIMEO, &wait, sizeof wait) != 0 ||
        connect(link.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0 ||
        fcntl(link.get(), F_SETFL, O_NONBLOCK) != 0) {
        const auto why = errno == EAGAIN ? "it had no place within ScanWaitTime" : error_text(errno);
        throw ScannerDown(format("cannot connect to clamd at {}: {}", path, why));
    }
    return link;
}

/// clamd(8): after its length, as four bytes in network order.
std::string as_chunk(std::string_view piece) {
    const auto length = htonl(static_cast<std::uint32_t>(piece.size()));
    return std::string(reinterpret_cast<const char*>(&length), sizeof length).append(piece);
}

std::string scan(const Settings& settings, const MessageBytes& message) {
    const auto deadline = deadline_in(settings.gateway.scan_wait);
    Stream stream(
        std::visit([&](const auto& where) { return connect_to(where, settings); }, settings.gateway.clamd.value()));
    const auto send = [&](std::string_view piece) { return stream.write(as_chunk(piece), deadline) == LinkStatus::ok; };
    // With a header that clamd knows mail by, since the client chooses the message's own first line.
    const bool sent = stream.write("nINSTREAM\n", deadline) == LinkStatus::ok &&
                      message.with_headers("Received: by wcsap\r\n").for_each_piece(send) && send("");
    // Also after a failed write: clamd says why before it hangs up.
    std::string answer;
    const auto status = stream.read_line(answer, 1024, deadline);
    if (status != LinkStatus::ok) throw ScannerDown(format("clamd gave no verdict ({})", name_of(status)));
    if (!sent) throw ScannerDown("clamd did not take the whole message: " + printable(answer, 200));
    return answer;
}

} // namespace

std::optional<std::string> scan_with_clamd(const Settings& settings, const MessageBytes& message) {
    constexpr std::string_view before = "stream: ";
    constexpr std::string_view after = " FOUND";
    const auto answer = scan(settings, message);
    if (answer == "stream: OK") return std::nullopt;
    if (!answer.starts_with(before) || !answer.ends_with(after) || answer.size() <= before.size() + after.size())
        throw ScannerDown("clamd said: " + printable(answer, 200));
    return printable(answer.substr(before.size(), answer.size() - before.size() - after.size()), 100);
}

} // namespace wcsap
