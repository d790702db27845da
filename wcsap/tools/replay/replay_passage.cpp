#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/engine/gateway_stages.h"
#include "wcsap/tools/logs/call_summary.h"
#include "wcsap/tools/replay/recorded_world.h"
#include "wcsap/tools/replay/replay.h"

namespace wcsap::tools {
namespace {

class RecordedExaminer final : public Examiner {
public:
    explicit RecordedExaminer(const CallRecord& logged) : pieces_(pieces_of<MessageEvidence>(logged)) {}

    MessageEvidence answer(const Question& question) override {
        for (const auto& piece : pieces_) {
            const auto& known = *piece.fact;
            if (known.question != question.name) continue;
            if (known.answered && question.still_holds && !question.still_holds(known.words))
                throw Undetermined("a look at the message under other settings",
                                   format("{} would have to read it again", piece.test->name));
            return known;
        }
        throw Undetermined("a look at the message that was not taken", question.name);
    }

private:
    std::vector<Piece<MessageEvidence>> pieces_;
};

Replayed replay_message(const Engine& engine, const MessageChain& chain, const CallRecord& logged,
                        const Standing& standing) try {
    RecordedClock clock(logged.started);
    RecordedResolver resolver(logged, engine.settings(), clock);
    RecordedDialer dialer(logged, engine.chain(), clock);
    RecordedStore store(logged, clock);
    RecordedExaminer examiner(logged);
    auto record =
        chain.judge(Envelope::parse(logged.request), standing, {resolver, dialer, store, clock}, examiner, logged.id)
            .record;
    record.front_end = logged.front_end;
    record.tests.insert(record.tests.begin(), standing.report());
    // The logged verdict also hangs on the other recipients and on the server, so it stands unless the tests differ.
    const auto verdict = stages::verdict_on_message(engine.settings(), Ruling::of(record));
    record.verdict = verdict_differs(Ruling::of(logged).verdict(), verdict) ? verdict : logged.judgement();
    return {std::move(record)};
} catch (const Undetermined& missing) {
    return {std::nullopt, missing.lack, missing.detail};
} catch (const UsageError& fault) {
    return {std::nullopt, "a request that is not valid", fault.what()};
}

} // namespace

ReplayedPassage replay_passage(const Engine& engine, const MessageChain* message_chain, const Passage& passage) {
    ReplayedPassage result;
    auto& calls = result.calls;
    for (const auto& block : passage.blocks) {
        if (is_chain_call(block)) {
            calls.push_back({&block, replay_call(engine, block)});
            continue;
        }
        auto standing = Standing::of(block);
        if (!standing || message_chain == nullptr) {
            ++result.skipped;
        } else if (calls.empty() || stages::stage_of(calls.front().logged->request) != stages::Stage::rcpt) {
            calls.push_back({&block, replay_message(engine, *message_chain, block, *standing)});
        } else if (const auto& at_rcpt = calls.front().again.record;
                   at_rcpt && !at_rcpt->judgement().refuses() &&
                   !verdict_differs(calls.front().logged->judgement(), at_rcpt->judgement())) {
            // The sender may have gained or lost trust.
            auto now = stages::standing_after(engine, *at_rcpt);
            now.ruling = standing->ruling;
            calls.front() = {&block, replay_message(engine, *message_chain, block, now)};
        } else if (at_rcpt && at_rcpt->judgement().refuses() && !calls.front().logged->judgement().refuses() &&
                   block.judgement().action != Action::accept) {
            // Stopped at RCPT now, and after the message then: that is no mail newly lost.
            calls.front().logged = &block;
        }
    }
    return result;
}

} // namespace wcsap::tools
