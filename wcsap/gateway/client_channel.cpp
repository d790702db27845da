#include "wcsap/gateway/client_channel.h"

#include "wcsap/core/format.h"
#include "wcsap/gateway/command.h"
#include "wcsap/gateway/tls_policy.h"

#include <algorithm>
#include <array>
#include <openssl/ssl.h>
#include <poll.h>

namespace wcsap::gateway {
namespace {

constexpr Millis grace_at_stop = 10s;
constexpr Millis longest_batching = 100ms;
constexpr Millis longest_exchange = 30s;
/// No client gives up on the reply to its message this soon.
constexpr Millis least_patience = 3s;
constexpr std::size_t most_unsent = 4096;

} // namespace

ClientChannel::ClientChannel(FileDescriptor socket, int stop_signal, const GatewaySettings& settings)
    : stream_(std::move(socket)), stop_signal_(stop_signal), idle_time_(settings.idle_time),
      session_end_(deadline_in(settings.session_time)) {}

std::string ClientChannel::read_line() {
    if (unsent_.size() > most_unsent || SteadyClock::now() > send_by_) flush();
    // For the whole line, so that a trickle of bytes does not keep the connection.
    const auto idle_end = deadline_in(idle_time_);
    bool too_long = false;
    while (!contains(stream_.buffered(), "\n")) {
        if (stream_.buffered().size() > max_command_length) {
            too_long = true;
            stream_.consume(stream_.buffered().size());
        }
        fill(idle_end);
    }
    check_time(idle_end);
    std::string line(stream_.buffered().substr(0, stream_.buffered().find('\n')));
    stream_.consume(line.size() + 1);
    if (too_long || line.size() > max_command_length)
        throw Refusal(500, "5.5.2", format("Line too long: a command may have {} bytes", max_command_length));
    if (line.ends_with('\r')) line.pop_back();
    return line;
}

std::string_view ClientChannel::read_some() {
    if (stream_.buffered().empty()) fill(deadline_in(idle_time_));
    return stream_.buffered();
}

bool ClientChannel::read_more(Deadline deadline) {
    if (!wait_until_ready(stream_.fd(), POLLIN, deadline)) return false;
    fill(deadline_in(idle_time_));
    return true;
}

void ClientChannel::consume(std::size_t count) {
    stream_.consume(count);
    patient_until_ = deadline_in(least_patience);
}

void ClientChannel::check_time(Deadline idle_end) const {
    const auto now = SteadyClock::now();
    if (stop_at_ && (!busy_ || now >= *stop_at_)) throw Refusal(421, "4.3.2", "Shutting down, try again later");
    if (now >= session_end_)
        throw Refusal(Reply::over_limit(421, "4.4.2", "The connection has lasted too long", "GatewaySessionTime"));
    if (now >= idle_end) throw Refusal(Reply::over_limit(421, "4.4.2", "Idle for too long", "GatewayIdleTime"));
}

void ClientChannel::fill(Deadline idle_end) {
    flush();
    for (;;) {
        check_time(idle_end);
        const auto end = std::min({idle_end, session_end_, stop_at_.value_or(session_end_)});
        if (!is_secure() || SSL_pending(stream_.tls()) == 0) {
            std::array<pollfd, 2> watched{{{stream_.fd(), POLLIN, 0}, {stop_at_ ? -1 : stop_signal_, POLLIN, 0}}};
            poll(watched.data(), watched.size(), poll_timeout(end));
            if (watched[1].revents != 0) stop_at_ = deadline_in(grace_at_stop);
            if (watched[0].revents == 0) continue;
        }
        // Briefly: half a TLS record must not make us deaf to the stop signal.
        const auto status = stream_.fill(std::min(end, deadline_in(1s)));
        if (status == LinkStatus::ok) return;
        if (status != LinkStatus::timeout) throw ClientGone();
    }
}

void ClientChannel::send(std::string_view lines) {
    if (unsent_.empty()) send_by_ = deadline_in(longest_batching);
    unsent_ += lines;
}

void ClientChannel::flush() {
    if (unsent_.empty()) return;
    if (stream_.write(std::exchange(unsent_, {}), deadline_in(std::min(idle_time_, longest_exchange))) !=
        LinkStatus::ok)
        throw ClientGone();
}

bool ClientChannel::start_tls(ssl_ctx_st& context) {
    flush();
    return stream_.start_server_tls(context, deadline_in(std::min(idle_time_, longest_exchange))) == LinkStatus::ok;
}

bool ClientChannel::is_fit_for_passwords() const { return is_secure() && protects_passwords(*stream_.tls()); }

std::string ClientChannel::tls_summary() const {
    if (!is_secure()) return "";
    return format("{} with cipher {}", SSL_get_version(stream_.tls()), SSL_get_cipher_name(stream_.tls()));
}

bool ClientChannel::has_hung_up() {
    const auto now = SteadyClock::now();
    if (!wait_until_ready(stream_.fd(), POLLRDHUP, now)) return false;
    // A client that has said all may close its own half and still read. Short of a reset, TCP shows no difference.
    return now >= patient_until_ || wait_until_ready(stream_.fd(), POLLHUP, now) || !quit_is_next();
}

bool ClientChannel::quit_is_next() {
    constexpr std::string_view quit = "QUIT";
    while (stream_.buffered().size() < quit.size())
        if (stream_.fill(patient_until_) != LinkStatus::ok) return false;
    return istarts_with(stream_.buffered(), quit);
}

} // namespace wcsap::gateway
