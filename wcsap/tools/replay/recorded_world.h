#pragma once

#include "wcsap/core/call.h"
#include "wcsap/engine/engine.h"
#include "wcsap/tools/replay/recording.h"

#include <map>

/// The outside world as one logged call met it. Each part throws Undetermined where the log has no answer.
namespace wcsap::tools {

class RecordedResolver final : public Resolver {
public:
    RecordedResolver(const CallRecord& logged, const Settings& settings, RecordedClock& clock)
        : pieces_(pieces_of<DnsEvidence>(logged)), settings_(settings), clock_(clock) {}

    DnsAnswer lookup(const DnsQuestion& question, Millis patience) override;
    void ask_early(const DnsQuestion& question, FollowUp follow_up) override;

private:
    [[nodiscard]] const Piece<DnsEvidence>* find(const DnsQuestion& question) const;
    [[nodiscard]] Millis in_flight(const Piece<DnsEvidence>& piece) const;
    [[nodiscard]] std::optional<DnsAnswer> stand_in_for(const DnsQuestion& question) const;
    [[nodiscard]] bool fits_timeout(const DnsAnswer& answer) const;
    DnsAnswer answer_again(const Piece<DnsEvidence>& piece, Millis patience);
    DnsAnswer abandon_again(const Piece<DnsEvidence>& piece, Millis patience);

    std::vector<Piece<DnsEvidence>> pieces_;
    /// The time spent in look-ups, which is when questions that were asked early get on.
    Millis listened_{};
    std::map<const Piece<DnsEvidence>*, Millis> hinted_at_;
    const Settings& settings_;
    RecordedClock& clock_;
};

class RecordedDialer final : public Dialer {
public:
    RecordedDialer(const CallRecord& logged, const Chain& chain, RecordedClock& clock);

    Dialed dial(const Endpoint& endpoint, Millis patience) override;
    Raced race(const Endpoint& first, Millis patience, const Rivals& rivals) override;
    bool is_own_address(const IpAddress& address) override { return host_fact("owns " + address.text()) == "yes"; }
    std::string host_name() override { return host_fact("name"); }

private:
    using Place = std::vector<Piece<SmtpEvidence>>::iterator;

    Place find_dial(const Endpoint& endpoint);
    std::unique_ptr<SmtpLink> link_after(Place dialed);
    std::string host_fact(const std::string& question);

    std::vector<Piece<SmtpEvidence>> steps_;
    std::vector<Piece<HostEvidence>> facts_;
    RecordedClock& clock_;
};

/// Gives each key's reads in their order, the last again and again. Writes go nowhere.
class RecordedStore final : public Store {
public:
    RecordedStore(const CallRecord& logged, RecordedClock& clock);

    Stored get(const std::string& key) override;
    bool put(const std::vector<StoreEntry>& /*entries*/) override { return true; }
    Stored update(const std::string& key, const Updater& updater) override;
    bool scan(std::string_view prefix, const Visitor& visitor) override;
    Strings take_warnings() override { return {}; }

private:
    std::vector<Piece<StateEvidence>> pieces_;
    RecordedClock& clock_;
    bool called_back_;
};

} // namespace wcsap::tools
