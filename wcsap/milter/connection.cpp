#include "wcsap/milter/connection.h"

#include "wcsap/core/format.h"
#include "wcsap/milter/session.h"
#include "wcsap/net/stream.h"

#include <algorithm>
#include <array>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>

namespace wcsap::milter {
namespace {

constexpr Millis grace_at_stop = 10s;
constexpr Millis write_wait = 30s;
/// A server is silent for as long as its client takes to send a whole message, not just one line.
constexpr int idle_factor = 12;

class Connection {
public:
    Connection(DaemonDesk& desk, FileDescriptor socket, int stop_signal)
        : stream_(std::move(socket)), stop_signal_(stop_signal),
          idle_time_(desk.runtime().service()->settings().gateway.idle_time * idle_factor),
          session_(desk, [this] { return !wait_until_ready(stream_.fd(), POLLRDHUP, SteadyClock::now()); }) {}

    void run() {
        while (const auto packet = next_packet()) {
            const auto reply = session_.answer_to(*packet);
            stream_.consume(packet->wire_size());
            if (session_.is_over() || stream_.write(reply, deadline_in(write_wait)) != LinkStatus::ok) return;
            if (!reply.empty()) owes_acknowledgement_ = false;
        }
    }

private:
    std::optional<Packet> next_packet() {
        // For the whole packet, so that a trickle of bytes does not keep the connection.
        for (const auto idle_end = deadline_in(idle_time_);;) {
            if (const auto packet = Packet::first_in(stream_.buffered())) return packet;
            if (!read_more(idle_end)) return std::nullopt;
        }
    }

    bool read_more(Deadline idle_end) {
        acknowledge();
        for (;;) {
            const auto end = std::min(idle_end, stop_at_.value_or(idle_end));
            if (SteadyClock::now() >= end || (stop_at_ && !session_.has_message())) return false;
            std::array<pollfd, 2> watched{{{stream_.fd(), POLLIN, 0}, {stop_at_ ? -1 : stop_signal_, POLLIN, 0}}};
            poll(watched.data(), watched.size(), poll_timeout(end));
            if (watched[1].revents != 0) stop_at_ = deadline_in(grace_at_stop);
            if (watched[0].revents == 0) continue;
            owes_acknowledgement_ = true;
            return stream_.fill(end) == LinkStatus::ok;
        }
    }

    /// A server under Nagle's algorithm keeps its next packet back until TCP acknowledges the last. Without a reply
    /// to carry that, it would take 40 ms.
    void acknowledge() {
        constexpr int on = 1;
        if (owes_acknowledgement_ && is_tcp_)
            is_tcp_ = setsockopt(stream_.fd(), IPPROTO_TCP, TCP_QUICKACK, &on, sizeof on) == 0;
    }

    Stream stream_;
    int stop_signal_;
    Millis idle_time_;
    std::optional<Deadline> stop_at_;
    bool owes_acknowledgement_ = false;
    bool is_tcp_ = true;
    Session session_;
};

} // namespace

void serve_connection(DaemonDesk& desk, FileDescriptor socket, int stop_signal) try {
    Connection(desk, std::move(socket), stop_signal).run();
} catch (const ProtocolError& fault) {
    // The protocol has no error reply. The server takes the hang-up for a milter that is down.
    desk.warn(format("a milter connection was closed: {}", fault.what()));
} catch (const std::exception& fault) {
    desk.warn(format("a milter connection ended in an error: {}", fault.what()));
}

} // namespace wcsap::milter
