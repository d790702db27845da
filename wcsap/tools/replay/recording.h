#pragma once

#include "wcsap/core/call_record.h"
#include "wcsap/core/time.h"

#include <exception>

namespace wcsap::tools {

/// The log does not say what would have happened.
struct Undetermined : std::exception {
    Undetermined(std::string kind, std::string piece) : lack(std::move(kind)), detail(std::move(piece)) {}

    [[nodiscard]] const char* what() const noexcept override { return lack.c_str(); }

    std::string lack;
    std::string detail;
};

/// One piece of a logged call's evidence.
template <class Fact> struct Piece {
    const Fact* fact;
    const TestReport* test;
    Millis at;
    /// Since the piece before it.
    Millis waited;
    bool used = false;
};

/// The call's evidence of one kind, in its order.
template <class Fact> std::vector<Piece<Fact>> pieces_of(const CallRecord& logged) {
    std::vector<Piece<Fact>> pieces;
    Millis before{};
    for (const auto& test : logged.tests) {
        for (const auto& evidence : test.evidence) {
            if (const auto* fact = std::get_if<Fact>(&evidence.fact))
                pieces.push_back({fact, &test, evidence.at, std::max(evidence.at - before, 0ms)});
            before = evidence.at;
        }
    }
    return pieces;
}

/// Each piece that is served takes the time that it took then. With all of them served, this is the recorded clock;
/// with a slow test left out, the later ones have its time to spend.
class RecordedClock final : public Clock {
public:
    /// Times are logged in whole milliseconds.
    static constexpr Millis rounding = 2ms;

    explicit RecordedClock(WallTime started) : started_(started) {}

    [[nodiscard]] WallTime started() const override { return started_; }
    [[nodiscard]] Micros elapsed() const override { return now_; }
    void sleep(Millis duration) override;

    [[nodiscard]] Millis now() const { return now_; }
    /// Whether the call has slept since its last piece, as it does while it waits for another call.
    [[nodiscard]] bool is_polling() const { return slept_ > 0ms; }
    /// Whether it has slept about as long as a piece took.
    [[nodiscard]] bool has_slept(Millis waited) const;
    /// Whether a wait has ended sooner than it did then, so that the record no longer shows what was in time.
    [[nodiscard]] bool was_cut_short() const { return cut_short_; }
    void pass(Millis waited);
    /// For a wait that timed out then, and does so again.
    void time_out(Millis waited, Millis patience);

    /// Whether this is more than a wait of that patience can take, even on a busy machine.
    static bool is_too_late(Millis took, Millis patience);
    /// Whether an answer that needed this long comes too late now; the clock then moves to the wait's end.
    /// Throws Undetermined if it is too close to call.
    bool runs_out(Millis needed, Millis patience, std::string_view what);

private:
    WallTime started_;
    Millis now_{};
    Millis slept_{};
    bool cut_short_ = false;
};

} // namespace wcsap::tools
