#pragma once

#include "wcsap/core/call.h"

namespace wcsap {

/// What came of asking a mail server about one address. It is cached whole, dialogue included.
struct ProbeResult {
    /// From the least to the most telling.
    enum class Outcome {
        not_tried,
        dns_failure,
        unreachable,
        welcome_refused,
        helo_refused,
        needs_smtputf8,
        from_refused,
        rcpt_unclear,
        no_mailbox,
        accepted
    };

    Outcome outcome = Outcome::not_tried;
    /// The server said 5xx.
    bool permanent = false;
    std::string host{};
    /// The deciding reply, or why there is none.
    std::string reply{};
    WallTime time{};
    Strings dialogue{};
    bool cached = false;

    [[nodiscard]] bool is_answer() const { return outcome >= Outcome::no_mailbox; }
    [[nodiscard]] std::string encode() const;
    static std::optional<ProbeResult> decode(const std::optional<std::string>& value);
};

std::string_view name_of(ProbeResult::Outcome outcome);

/// The cached result under `key`, else the one that a parallel call is fetching, else the one that `probe` gives.
/// Without a working store there is no probe, because neither cache nor budgets could hold it back.
ProbeResult probe_once(Call& call, const std::string& key, const std::function<ProbeResult()>& probe,
                       const std::function<Millis(const ProbeResult&)>& lifetime_of);

} // namespace wcsap
