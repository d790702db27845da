#pragma once

#include "wcsap/core/call_record.h"
#include "wcsap/core/envelope.h"

#include <any>
#include <deque>

namespace wcsap {

/// The outside world. Tests and replay supply their own.
struct World {
    Resolver& resolver;
    Dialer& dialer;
    Store& store;
    Clock& clock;
};

/// Printable, and short enough for one line.
std::string header_line(std::string_view name, std::string_view value);

/// One call in progress, and a filter's only way out. It keeps every wait within the call's deadline and
/// records each answer as evidence.
class Call {
public:
    Call(const Envelope& envelope, World world, Millis allowed, CallRecord& record);

    [[nodiscard]] const Envelope& envelope() const { return envelope_; }
    [[nodiscard]] const std::string& id() const { return record_.id; }
    /// When the call began. Decisions use this, never the running time, so that they can be replayed.
    [[nodiscard]] WallTime time() const { return record_.started; }
    [[nodiscard]] Millis elapsed() const;
    [[nodiscard]] Millis remaining() const;

    [[nodiscard]] bool tests_private_clients() const { return tests_private_clients_; }

    /// A question gets one answer for the whole call. The reference lasts as long as the call.
    const DnsAnswer& lookup(const DnsQuestion& question, Millis patience = Millis::max());
    void ask_early(const DnsQuestion& question, Resolver::FollowUp follow_up = {});
    /// For a test that will not wait for DNS until later, while the client goes on sending.
    void send_early() { world_.resolver.send_early(); }

    Stored read(const std::string& key);
    Stored update(const std::string& key, const Store::Updater& updater);
    /// Waits for another call to change the entry. Gives `seen` back if the deadline comes first.
    Stored await_change(const std::string& key, const Stored& seen);
    /// A lifetime of zero erases the entry.
    void write(const std::string& key, std::string value, Millis lifetime);

    Dialer::Raced dial(const Endpoint& endpoint, Millis patience, const Dialer::Rivals& rivals = {});
    /// LIP, or an address of this machine.
    bool is_own_address(const IpAddress& address);
    /// LDN if it is a valid name, else the machine's name.
    const std::string& own_name();

    /// Works a fact out once for all the filters that need it. Each type is one fact.
    template <class Fact, class Compute> const Fact& remember(Compute compute) {
        for (const auto& fact : facts_)
            if (const auto* known = std::any_cast<Fact>(&fact)) return *known;
        Fact fact = compute();
        return *std::any_cast<Fact>(&facts_.emplace_back(std::move(fact)));
    }

    void report(Finding finding);
    /// May soften a finding, at a cost that is worth paying only to prevent a refusal.
    using SecondLook = void (*)(Call&, Finding&);
    /// The second look is taken at once if the finding refuses or holds, and otherwise if its points come to do so.
    /// Gives whether the finding still decides.
    bool report(Finding finding, SecondLook second_look);
    /// Takes the action and the points from the finding that was just reported. Gives whether doubt() would have
    /// softened it.
    bool withdraw_response();
    void note(std::string text);
    void warn(std::string text);
    void add_header(std::string_view name, std::string_view value);
    /// Leaves a later test out of this call.
    void skip_test(std::string name);
    /// Something that might have accepted the sender could not be consulted: a later 5xx becomes a 4xx.
    void doubt(std::string why);

private:
    friend class Chain;
    friend class MessageChain;
    class RecordedLink;

    [[nodiscard]] Millis within_deadline(Millis patience) const;
    void record(decltype(Evidence::fact) fact);
    TestReport& current_test();
    /// Takes the second looks that were put off, and brings the score up to date.
    void reconsider_points();

    const Envelope& envelope_;
    World world_;
    Millis allowed_;
    CallRecord& record_;
    std::deque<std::pair<DnsQuestion, DnsAnswer>> answers_;
    std::deque<std::any> facts_;
    std::string own_name_;
    Strings skipped_;
    std::string doubt_;
    bool tests_private_clients_ = false;
    struct Provisional {
        std::size_t test;
        std::size_t finding;
        SecondLook second_look;
    };
    std::vector<Provisional> provisional_;
};

} // namespace wcsap
