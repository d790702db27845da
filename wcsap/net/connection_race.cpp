#include "wcsap/net/connection_race.h"

#include <algorithm>
#include <cerrno>
#include <poll.h>

namespace wcsap {
namespace {

/// RFC 8305 8.
constexpr Millis head_start_to_connect = 250ms;
/// Longer, because busy servers are slow to greet, and a second connection would add to their load.
constexpr Millis head_start_to_greet = 2s;

class ConnectionRace {
public:
    ConnectionRace(Millis patience, Dialer::Rivals rivals)
        : deadline_(deadline_in(patience)), last_start_(deadline_ - patience / 2), rivals_(std::move(rivals)) {}

    RaceResult run(const Endpoint& first) {
        start(first);
        while (count(State::failed) < runners_.size() && count(State::speaking) == 0) {
            // With no other in sight, there is no need to wait for the greeting here.
            if (!rivals_ && count(State::connecting) == 0 && count(State::connected) == 1) break;
            watch(rivals_ ? std::min(next_start(), deadline_) : deadline_);
            if (SteadyClock::now() >= deadline_) break;
            if (rivals_ && count(State::speaking) == 0 && count(State::failed) < runners_.size() &&
                SteadyClock::now() >= next_start())
                start_rival();
        }
        return result();
    }

private:
    /// From the worst to the best.
    enum class State { failed, connecting, connected, speaking };

    struct Runner {
        Dialer::Attempt attempt;
        Deadline started;
        FileDescriptor socket{};
        State state = State::connecting;
    };

    [[nodiscard]] std::size_t count(State state) const {
        return static_cast<std::size_t>(std::ranges::count(runners_, state, &Runner::state));
    }

    [[nodiscard]] Deadline next_start() const {
        Deadline next{};
        for (const auto& runner : runners_)
            if (runner.state != State::failed)
                next = std::max(next, runner.started + (runner.state == State::connecting ? head_start_to_connect
                                                                                          : head_start_to_greet));
        return next;
    }

    void start(const Endpoint& endpoint) {
        auto& runner = runners_.emplace_back(Runner{{endpoint, LinkStatus::timeout}, SteadyClock::now()});
        auto socket = begin_connection(endpoint, SOCK_STREAM);
        if (!socket) settle(runner, connection_fault(errno));
        runner.socket = std::move(socket);
    }

    void start_rival() {
        // One that started later would count as tried without having had a fair chance.
        if (const auto rival = SteadyClock::now() <= last_start_ ? rivals_() : std::nullopt)
            start(*rival);
        else
            rivals_ = nullptr;
    }

    static void settle(Runner& runner, LinkStatus status) {
        runner.attempt.status = status;
        runner.state = status == LinkStatus::ok ? State::connected : State::failed;
    }

    void watch(Deadline until) {
        std::vector<pollfd> watched;
        watched.reserve(runners_.size());
        for (const auto& runner : runners_)
            watched.push_back({runner.state == State::failed ? -1 : runner.socket.get(),
                               static_cast<short>(runner.state == State::connecting ? POLLOUT : POLLIN), 0});
        poll(watched.data(), watched.size(), poll_timeout(until));
        for (std::size_t i = 0; i < runners_.size(); ++i) {
            if (watched[i].revents == 0) continue;
            if (runners_[i].state == State::connecting)
                settle(runners_[i], finish_connection(runners_[i].socket));
            else
                runners_[i].state = State::speaking;
        }
    }

    RaceResult result() {
        const auto best = std::ranges::max_element(runners_, {}, &Runner::state);
        const bool won = best->state >= State::connected;
        RaceResult result;
        if (won) {
            result.socket = std::move(best->socket);
            std::rotate(best, best + 1, runners_.end());
        }
        for (auto& runner : runners_) {
            if (won && runner.state != State::failed && &runner != &runners_.back())
                runner.attempt.status = LinkStatus::overtaken;
            result.attempts.push_back(runner.attempt);
        }
        return result;
    }

    Deadline deadline_;
    Deadline last_start_;
    Dialer::Rivals rivals_;
    std::vector<Runner> runners_;
};

} // namespace

RaceResult race_connections(const Endpoint& first, Millis patience, Dialer::Rivals rivals) {
    return ConnectionRace(patience, std::move(rivals)).run(first);
}

} // namespace wcsap
