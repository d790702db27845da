#include "wcsap/policy/policy_service.h"

#include "filters/common/fields.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/net/socket.h"
#include "wcsap/policy/shared_copy.h"

#include <algorithm>
#include <poll.h>
#include <unistd.h>

namespace wcsap {
namespace {

constexpr std::size_t messages_size = std::size_t{4} << 20;
constexpr Millis write_wait = 10s;
/// On shutdown, for a request that has begun to arrive.
constexpr Millis last_wait = 1s;

struct MessageState {
    std::int64_t recipients = 0;
    std::int64_t accepted_recipients = 0;
    /// The request that was accepted last.
    std::string accepted;
    /// The names of the headers that were prepended or are waiting, each with its colon.
    std::string known_headers;
    SharedTag tag;
    Strings waiting_headers;

    static MessageState decode(const std::optional<std::string>& value) {
        const Fields fields(value);
        MessageState state{fields.number(0),
                           fields.number(1),
                           fields.text(2),
                           fields.text(3),
                           SharedTag(parse_action(fields.text(4)).value_or(Action::none)),
                           {}};
        for (std::size_t i = 5; i < fields.size(); ++i) state.waiting_headers.push_back(fields.text(i));
        return state;
    }

    [[nodiscard]] std::string encode() const {
        return format("{}\n{}\n{}\n{}\n{}{}{}", recipients, accepted_recipients, accepted, known_headers,
                      name_of(tag.common()), waiting_headers.empty() ? "" : "\n", join(waiting_headers, "\n"));
    }

    void add_headers(const Strings& headers) {
        for (const auto& header : headers) {
            const auto name = header.substr(0, header.find(':') + 1);
            if (contains(known_headers, name)) continue;
            known_headers += name;
            waiting_headers.push_back(header);
        }
        // Postfix may not ask often enough for all, and these two decide where the mail is filed.
        std::stable_partition(waiting_headers.begin(), waiting_headers.end(), is_tag_header);
    }

    /// Postfix takes one header with each answer.
    std::string next_action() {
        if (waiting_headers.empty()) return "DUNNO";
        auto action = "PREPEND " + waiting_headers.front();
        waiting_headers.erase(waiting_headers.begin());
        return action;
    }
};

bool write_answer(int fd, std::string_view bytes) {
    for (const auto deadline = deadline_in(write_wait); !bytes.empty();) {
        const auto written = write(fd, bytes.data(), bytes.size());
        if (written > 0)
            bytes.remove_prefix(static_cast<std::size_t>(written));
        else if ((errno != EAGAIN && errno != EINTR) || !wait_until_ready(fd, POLLOUT, deadline))
            return false;
    }
    return true;
}

} // namespace

PolicyService::PolicyService(Runtime& runtime) : runtime_(runtime), messages_(messages_size, wall_time) {}

void PolicyService::serve(Connection connection) try {
    const auto idle_deadline = [&] { return deadline_in(runtime_.service()->settings().daemon.policy_idle_time); };
    PolicyParser parser;
    bool stopping = false;
    for (auto deadline = idle_deadline(); SteadyClock::now() < deadline;) {
        std::array<pollfd, 2> watched{{{connection.input, POLLIN, 0}, {stopping ? -1 : connection.stop, POLLIN, 0}}};
        poll(watched.data(), watched.size(), poll_timeout(deadline));
        if (watched[1].revents != 0) {
            stopping = true;
            deadline = deadline_in(last_wait);
        }
        if (watched[0].revents != 0) {
            std::array<char, 4096> chunk;
            const auto count = read(connection.input, chunk.data(), chunk.size());
            if (count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR)) return;
            if (count > 0) parser.feed({chunk.data(), static_cast<std::size_t>(count)});
        }
        while (const auto request = parser.next()) {
            if (!write_answer(connection.output, format("action={}\n\n", answer(*request)))) return;
            if (!stopping) deadline = idle_deadline();
        }
        if (stopping && !parser.is_midway()) return;
    }
} catch (const BadValue& fault) {
    // The protocol has no error reply: Postfix takes the hang-up for a temporary failure.
    runtime_.warn(fault.what());
}

std::string PolicyService::answer(const PolicyRequest& request) {
    if (!request.has_sender()) return "DUNNO";
    const auto instance = request.get("instance");
    const auto key = format("{} {} {}", instance, request.get("client_address"), request.get("sender"));
    auto message = MessageState::decode(instance.empty() ? std::nullopt : messages_.get(key).value);
    const auto state = uppercase(request.get("protocol_state"));
    const auto asked = format("{} {}", state, request.get("recipient"));
    std::string action;
    // After RCPT, Postfix names no recipient if there are several. Each has been judged under its own policy.
    const bool all_judged = message.accepted_recipients > 0 && request.get("recipient").empty();
    // A second check_policy_service line asks the same again, to fetch a second header.
    if (message.accepted != asked && !all_judged) {
        auto call = request.to_request();
        if (state == "RCPT" && !instance.empty()) call.set(Parameter::trcpt, std::to_string(++message.recipients));
        const auto record = runtime_.decide(std::move(call), "policy");
        const auto verdict = state == "RCPT" ? verdict_for_shared_copy(runtime_, record, message.tag) : record.verdict;
        if (verdict.refuses())
            action = verdict.reply();
        else if (verdict.action == Action::quarantine)
            action = printable(format("HOLD Held by WCSAP {}: {}", verdict.test, verdict.reason), max_reply_length);
        if (!verdict.refuses()) message.add_headers(record.headers);
        if (state == "RCPT" && !verdict.refuses()) ++message.accepted_recipients;
        message.accepted = verdict.refuses() ? "" : asked;
    }
    if (action.empty()) action = state == "END-OF-MESSAGE" ? "DUNNO" : message.next_action();
    if (!instance.empty()) messages_.put({{key, message.encode(), 1h}});
    return action;
}

} // namespace wcsap
