#pragma once

#include "wcsap/core/finding.h"

#include <optional>

namespace wcsap {

/// RFC 5321 4.5.3.1.5, less the line end.
constexpr std::size_t max_reply_length = 510;

std::string_view name_of(Action action);
/// For XML and JSON, whose readers know four actions: tagged mail is accepted.
inline std::string_view public_name_of(Action action) { return name_of(delivers(action) ? Action::accept : action); }
std::optional<Action> parse_action(std::string_view name);

struct Verdict {
    Action action = Action::accept;
    int code = 250;
    std::string status = "2.1.0";
    /// Who decided; empty if no test did.
    std::string test{};
    std::string reason{};
    /// The deciding finding's code and setting.
    std::string cause{};
    std::string setting{};
    /// What follows the two codes in the reply.
    std::string text = "Sender accepted";

    static Verdict from(std::string_view test, const Finding& finding);
    /// A reply that comes from no test. The test's name is the cause's prefix.
    static Verdict of_reply(int code, std::string status, const std::string& text, const std::string& cause);
    /// The 451 for a fault on our side.
    static Verdict local_fault(std::string_view kind);
    /// The 452 for a recipient who cannot share a copy with those before. `topic` begins the cause.
    static Verdict of_separate_message(std::string_view topic);

    [[nodiscard]] bool asks_for_separate_message() const;
    [[nodiscard]] bool refuses() const { return action == Action::reject || action == Action::defer; }
    /// One line of printable ASCII.
    [[nodiscard]] std::string reply() const;
    bool operator==(const Verdict&) const = default;
};

} // namespace wcsap
