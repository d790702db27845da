#include "wcsap/core/format.h"
#include "wcsap/tools/replay/recorded_world.h"

#include <algorithm>
#include <span>

namespace wcsap::tools {
namespace {

using Step = SmtpEvidence::Step;
using Steps = std::span<Piece<SmtpEvidence>>;

bool is_dial(const Piece<SmtpEvidence>& piece) { return piece.fact->step == Step::dial; }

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
        // What these two undo or end makes no difference to them.
        const bool tidies_up = command == "RSET" || command == "QUIT";
        auto* piece = advance_to(Step::exchange, command, tidies_up);
        if (piece != nullptr) return serve(*piece, patience, clock_);
        // Whoever needs more of this server has to dial again, and the log has no second connection.
        if (tidies_up) return {LinkStatus::closed};
        throw Undetermined("an SMTP reply that was not recorded", std::string(command));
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
            if (!past_anything && recorded != "NOOP" && !recorded.starts_with("VRFY ")) break;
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

Dialer::Dialed RecordedDialer::dial(const Endpoint& endpoint, Millis patience) {
    const auto wanted = endpoint.text();
    const auto dialed = std::find_if(steps_.begin(), steps_.end(), [&](const auto& piece) {
        return is_dial(piece) && !piece.used && piece.fact->subject == wanted;
    });
    if (dialed == steps_.end()) throw Undetermined("a connection that was not made", wanted);
    const auto status = serve(*dialed, patience, clock_).status;
    if (status != LinkStatus::ok) return {status};
    const Steps dialogue(dialed + 1, std::find_if(dialed + 1, steps_.end(), is_dial));
    return {status, std::make_unique<RecordedLink>(dialogue, clock_)};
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
