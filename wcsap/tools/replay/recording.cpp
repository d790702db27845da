#include "wcsap/tools/replay/recording.h"

#include "wcsap/core/format.h"

namespace wcsap::tools {
namespace {

// A busy machine looks at the clock late, so a live call too can take an answer somewhat after its limit.
constexpr Millis usual_lateness = 20ms;
constexpr Millis greatest_lateness = 100ms;

} // namespace

void RecordedClock::sleep(Millis duration) {
    now_ += duration;
    slept_ += duration;
}

void RecordedClock::pass(Millis waited) {
    now_ += waited - slept_;
    slept_ = 0ms;
}

bool RecordedClock::has_slept(Millis waited) const { return slept_ + usual_lateness >= waited; }

bool RecordedClock::is_too_late(Millis took, Millis patience) { return took > patience + greatest_lateness; }

void RecordedClock::time_out(Millis waited, Millis patience) {
    const bool sooner = is_too_late(waited, patience);
    cut_short_ = cut_short_ || sooner;
    pass(sooner ? patience : std::max(waited, patience));
}

bool RecordedClock::runs_out(Millis needed, Millis patience, std::string_view what) {
    if (needed <= patience + usual_lateness) return false;
    if (needed <= patience + greatest_lateness)
        throw Undetermined("an answer that came close to the time limit",
                           format("{} took {}ms of {}ms", what, needed.count(), patience.count()));
    time_out(needed, patience);
    return true;
}

} // namespace wcsap::tools
