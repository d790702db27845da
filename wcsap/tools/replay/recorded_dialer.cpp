#include "wcsap/core/format.h"
#include "wcsap/tools/replay/recorded_world.h"

#include <algorithm>
#include <span>
#include <utility>

namespace wcsap::tools {
namespace {

using Step = SmtpEvidence::Step;
using Steps = std::span<Piece<SmtpEvidence>>;

bool is_dial(const Piece<SmtpEvidence>& piece) { return piece.fact->step == Step::dial; }

bool was_not_waited_for(const Piece<SmtpEvidence>& piece) { return piece.fact->reply == SmtpReply{}; }

SmtpReply serve(Piece<SmtpEvidence>& piece, Millis patience, RecordedClock& clock) {
    piece.used = true;
    const auto& [step, subject, reply] = *piece.fact;
    const auto what = subject.empty() ? std::string_view("the greeting") : subject;
    if (reply.status == LinkStatus::timeout) {
        if (patience > piece.waited + RecordedClock::rounding)
            throw Undetermined("an SMTP time-out that a longer wait might change", std::string(what));
        clock.time_out(piece.waited, patience);
        return reply;
    }
    if ((patience == 0ms && clock.was_cut_short()) || clock.runs_out(piece.waited, patience, what))
        return {LinkStatus::timeout};
    clock.pass(piece.waited);
    return reply;
}

/// One recorded connection. A reply holds only for the same command at the same point of the dialogue.
class RecordedLink final : public SmtpLink {
public:
    RecordedLink(Steps steps, RecordedClock& clock) : steps_(steps), clock_(clock) {}

    SmtpReply exchange(std::string_view command, Millis patience) override {
        // What RSET undoes makes no difference to it.
        const bool resets = command == "RSET";
        auto* piece = advance_to(Step::exchange, command, resets);
        if (piece != nullptr && !was_not_waited_for(*piece)) return serve(*piece, patience, clock_);
        // Whoever needs more of this server has to dial again, and the log has no second connection.
        if (resets) return {LinkStatus::closed};
        throw Undetermined("an SMTP reply that was not recorded", std::string(command));
    }

    /// Commands are logged with their replies, however they were sent.
    void send_ahead(const Strings& /*commands*/) override {}

    std::optional<SmtpReply> collect(std::string_view command, Millis patience) override {
        if (steps_.empty() || steps_.front().fact->subject != command) return std::nullopt;
        // The wait for a reply in passing is so short that a busy machine often overruns it.
        const auto waited = steps_.front().waited;
        return exchange(command, RecordedClock::is_too_late(waited, patience) ? patience : std::max(waited, patience));
    }

    /// Older logs have replies to a goodbye. Their time must pass, or later waits would be longer than those logged.
    void hang_up(const Strings& /*commands*/) override {
        for (const auto& piece : std::exchange(steps_, {}))
            if (piece.fact->subject == "RSET" || piece.fact->subject == "QUIT") clock_.pass(piece.waited);
    }

    LinkStatus start_tls(const std::string& server_name, Millis patience) override {
        if (auto* piece = advance_to(Step::tls, server_name, false)) return serve(*piece, patience, clock_).status;
        throw Undetermined("an SMTP reply that was not recorded", "TLS with " + server_name);
    }

private:
    Piece<SmtpEvidence>* advance_to(Step step, std::string_view subject, bool past_anything) {
        while (!steps_.empty()) {
            auto& piece = steps_.front();
            steps_ = steps_.subspan(1);
            const auto& recorded = piece.fact->subject;
            if (piece.fact->step == step && recorded == subject) return &piece;
            // RFC 5321 4.1.1.6, 4.1.1.9: these leave the server's state as it is.
            const bool harmless = recorded == "NOOP" || recorded.starts_with("VRFY ");
            // So does an RCPT that was sent in a group whose MAIL was refused.
            const bool in_vain = recorded.starts_with("RCPT ") && subject.starts_with("MAIL ");
            if (!past_anything && !harmless && !in_vain) break;
        }
        return nullptr;
    }

    Steps steps_;
    RecordedClock& clock_;
};

} // namespace

RecordedDialer::RecordedDialer(const CallRecord& logged, const Chain& chain, RecordedClock& clock)
    : steps_(pieces_of<SmtpEvidence>(logged)), facts_(pieces_of<HostEvidence>(logged)), clock_(clock) {
    // Two tests may have called the same server: each is to meet its own connection, in today's order.
    const auto turn_of = [&](const auto& piece) {
        return std::find_if(chain.links().begin(), chain.links().end(),
                            [&](const auto& link) { return link.name == piece.test->name; });
    };
    std::stable_sort(steps_.begin(), steps_.end(),
                     [&](const auto& a, const auto& b) { return turn_of(a) < turn_of(b); });
}

RecordedDialer::Place RecordedDialer::find_dial(const Endpoint& endpoint) {
    const auto wanted = endpoint.text();
    const auto dialed = std::find_if(steps_.begin(), steps_.end(), [&](const auto& piece) {
        return is_dial(piece) && !piece.used && piece.fact->subject == wanted;
    });
    if (dialed == steps_.end()) throw Undetermined("a connection that was not made", wanted);
    return dialed;
}

std::unique_ptr<SmtpLink> RecordedDialer::link_after(Place dialed) {
    if (dialed->fact->reply.status != LinkStatus::ok) return nullptr;
    return std::make_unique<RecordedLink>(Steps(dialed + 1, std::find_if(dialed + 1, steps_.end(), is_dial)), clock_);
}

Dialer::Dialed RecordedDialer::dial(const Endpoint& endpoint, Millis patience) {
    const auto dialed = find_dial(endpoint);
    const auto status = serve(*dialed, patience, clock_).status;
    if (status == LinkStatus::slow) throw Undetermined("a connection that raced others", endpoint.text());
    return {status, status == LinkStatus::ok ? link_after(dialed) : nullptr};
}

/// The log has a `slow` for each time that a rival was called for, and then the end of each attempt.
Dialer::Raced RecordedDialer::race(const Endpoint& first, Millis patience, const Rivals& rivals) {
    auto next = find_dial(first);
    if (!rivals || next->fact->reply.status != LinkStatus::slow) return Dialer::race(first, patience, rivals);
    const auto began = clock_.now();
    const auto take = [&] {
        if (next == steps_.end() || !is_dial(*next)) throw Undetermined("a connection that was not made", first.text());
        next->used = true;
        clock_.pass(next->waited);
        return next++;
    };
    std::vector<Endpoint> running{first};
    while (next != steps_.end() && next->fact->reply.status == LinkStatus::slow) {
        take();
        if (const auto rival = rivals()) running.push_back(*rival);
    }
    Raced raced;
    while (!running.empty()) {
        const auto ended = take();
        const auto endpoint = std::ranges::find(running, ended->fact->subject, &Endpoint::text);
        if (endpoint == running.end()) throw Undetermined("a connection that raced others", ended->fact->subject);
        raced.attempts.push_back({*endpoint, ended->fact->reply.status});
        raced.link = link_after(ended);
        running.erase(endpoint);
    }
    const bool timed_out = std::ranges::count(raced.attempts, LinkStatus::timeout, &Attempt::status) > 0;
    const auto took = clock_.now() - began;
    if (RecordedClock::is_too_late(took, patience) || (timed_out && patience > took + RecordedClock::rounding))
        throw Undetermined("a race of connections that another time limit might change", first.text());
    return raced;
}

std::string RecordedDialer::host_fact(const std::string& question) {
    const HostEvidence* known = nullptr;
    for (auto& piece : facts_) {
        if (piece.fact->question != question) continue;
        known = piece.fact;
        if (std::exchange(piece.used, true)) continue;
        clock_.pass(piece.waited);
        break;
    }
    if (known == nullptr) throw Undetermined("a fact about this machine that was not recorded", question);
    return known->answer;
}

} // namespace wcsap::tools
