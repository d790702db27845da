#pragma once

#include "wcsap/core/message_chain.h"
#include "wcsap/engine/engine.h"
#include "wcsap/tools/logs/log_reader.h"
#include "wcsap/tools/logs/passage.h"

namespace wcsap::tools {

/// One logged call, run again.
struct Replayed {
    /// Nothing if the call is undetermined.
    std::optional<CallRecord> record{};
    /// For an undetermined call: the kind of evidence that is lacking, and the very piece.
    std::string lack{};
    std::string lack_detail{};
};

/// Runs a call from its evidence alone, on its own clock. It reaches neither the network nor a store.
/// A call of a transaction goes through that one's own steps too.
Replayed replay_call(const Engine& engine, const CallRecord& logged);

struct ReplayedPassage {
    struct Entry {
        const CallRecord* logged;
        Replayed again;
    };

    /// Where the verdict at RCPT stands, that on the message takes its place, so that a recipient counts once.
    std::vector<Entry> calls;
    /// Blocks that hold nothing to judge again.
    std::int64_t skipped = 0;
};

/// Without a `message_chain`, the verdict on the message is skipped.
ReplayedPassage replay_passage(const Engine& engine, const MessageChain* message_chain, const Passage& passage);

/// Whether the client would notice: the action or the reply code differs.
bool verdict_differs(const Verdict& before, const Verdict& after);

struct ReplayExample {
    std::string id;
    WallTime time;
    /// envelope_line().
    std::string envelope;
    /// The new verdict's reason, or the evidence that is lacking.
    std::string detail;
};

/// Calls whose verdict changes in the same way.
struct ChangeGroup {
    struct Side {
        Action action = Action::accept;
        int code = 250;
        /// All empty if no test decided.
        std::string test{};
        std::string cause{};
        std::string setting{};

        /// Such as "reject 550 by SPF (spf.fail, rescode_spf_fail)".
        [[nodiscard]] std::string text() const;
    };

    Side before;
    Side after;
    std::int64_t calls = 0;
    std::vector<ReplayExample> examples{};
};

struct UndeterminedGroup {
    std::string lack;
    std::int64_t calls = 0;
    std::vector<ReplayExample> examples{};
};

struct Replay {
    /// The sum of the next three.
    std::int64_t calls = 0;
    std::int64_t unchanged = 0;
    std::int64_t changed = 0;
    std::int64_t undetermined = 0;
    /// Of the changed: accepted before and not now, and the reverse.
    std::int64_t newly_refused = 0;
    std::int64_t newly_accepted = 0;
    /// Logged verdicts that came from no test, such as the mail server's.
    std::int64_t skipped = 0;
    /// Replayed calls whose judgement Monitor or SoftReject had withheld.
    std::int64_t withheld = 0;
    /// The largest first.
    std::vector<ChangeGroup> changes;
    std::vector<UndeterminedGroup> undetermined_groups;
    LogSummary log;
};

/// Compares judgements, so Monitor and SoftReject play no part. Build the engine with Engine::Indexes::in_memory.
Replay replay(const Engine& engine, const LogSelection& selection, std::size_t examples_per_group = 5,
              const MessageChain* message_chain = nullptr);

} // namespace wcsap::tools
