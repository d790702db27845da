#include "filters/common/client_address.h"
#include "filters/grey/grey.h"
#include "filters/sapcbv/callback.h"
#include "filters/saprbl/site_record.h"
#include "wcsap/tools/replay/recorded_world.h"

#include <algorithm>

namespace wcsap::tools {

RecordedStore::RecordedStore(const CallRecord& logged, RecordedClock& clock)
    : pieces_(pieces_of<StateEvidence>(logged)), clock_(clock),
      called_back_(std::ranges::any_of(pieces_of<SmtpEvidence>(logged),
                                       [](const auto& piece) { return piece.test->name == "CBV"; })) {}

Stored RecordedStore::get(const std::string& key) {
    const StateEvidence* last = nullptr;
    for (auto& piece : pieces_) {
        if (piece.fact->key != key) continue;
        // Another call's result is not there before its time.
        if (!piece.used && last != nullptr && clock_.is_polling() && !clock_.has_slept(piece.waited))
            return last->stored;
        last = piece.fact;
        if (std::exchange(piece.used, true)) continue;
        clock_.pass(piece.waited);
        return last->stored;
    }
    if (clock_.is_polling()) throw Undetermined("another call's result, which came too late to be recorded", key);
    if (last != nullptr) return last->stored;
    // A list's speed and health are read before it is known whether the list will be asked.
    if (key.starts_with(SiteRecord::key_prefix)) return {};
    // One only spaces out a warning, and the other can only spare a sender.
    if (key == private_client_key || key.starts_with(GreyFilter::named_pool_prefix)) return {};
    // Older logs have a host's relay answer only where it was needed. If it is needed now, its RCPT will be missed.
    if (key.starts_with(Callback::relay_key_prefix) && called_back_) return {};
    throw Undetermined("stored state that was not recorded", key);
}

Stored RecordedStore::update(const std::string& key, const Updater& updater) {
    auto stored = get(key);
    if (stored.available) updater(stored.value);
    return stored;
}

bool RecordedStore::scan(std::string_view prefix, const Visitor& /*visitor*/) {
    throw Undetermined("stored state that was not recorded", std::string(prefix));
}

} // namespace wcsap::tools
