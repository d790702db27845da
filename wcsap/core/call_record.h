#pragma once

#include "wcsap/core/dns.h"
#include "wcsap/core/request.h"
#include "wcsap/core/smtp.h"
#include "wcsap/core/store.h"
#include "wcsap/core/verdict.h"

#include <variant>

namespace wcsap {

struct DnsEvidence {
    std::string name; ///< DnsQuestion::shown().
    DnsType type = DnsType::a;
    DnsAnswer answer;
    bool operator==(const DnsEvidence&) const = default;
};

struct SmtpEvidence {
    enum class Step { dial, exchange, tls };
    Step step = Step::exchange;
    /// The endpoint, the command (empty for the greeting) or the server's name.
    std::string subject;
    SmtpReply reply;
    bool operator==(const SmtpEvidence&) const = default;
};

struct StateEvidence {
    std::string key;
    Stored stored;
    bool operator==(const StateEvidence&) const = default;
};

/// A fact about this machine: "name", or "owns ADDRESS".
struct HostEvidence {
    std::string question;
    std::string answer;
    bool operator==(const HostEvidence&) const = default;
};

/// What a look at the message, or a scanner, gave.
struct MessageEvidence {
    std::string question;
    bool answered = true;
    /// The answer, or why there is none.
    Strings words{};
    bool operator==(const MessageEvidence&) const = default;
};

/// One thing that the outside world said. A call's evidence is enough to run it again.
struct Evidence {
    Millis at{}; ///< Since the call began.
    std::variant<DnsEvidence, SmtpEvidence, StateEvidence, HostEvidence, MessageEvidence> fact;
    bool operator==(const Evidence&) const = default;
};

struct TestReport {
    std::string name;
    std::vector<Finding> findings{};
    Micros took{};
    /// How the test reasoned, indented by depth.
    Strings notes{};
    std::vector<Evidence> evidence{};

    /// The finding that decided, else the first that tags, else the last.
    [[nodiscard]] const Finding& main_finding() const;
    /// The main finding's code without the test's prefix, such as "pass".
    [[nodiscard]] std::string_view result() const;
    bool operator==(const TestReport&) const = default;
};

/// Everything about one call: what front ends print and the log keeps.
struct CallRecord {
    std::string id;
    WallTime started{};
    Micros took{};
    /// Who asked, such as "command" or "policy".
    std::string front_end{};
    Request request{};
    std::vector<TestReport> tests{};
    int score = 0;
    /// Whole header lines of printable ASCII, without line ends.
    Strings headers{};
    Strings warnings{};
    Verdict verdict{};
    /// Under Monitor: the verdict that would have been given.
    std::optional<Verdict> withheld{};

    /// What the tests decided, enforced or not.
    [[nodiscard]] const Verdict& judgement() const { return withheld ? *withheld : verdict; }
    bool operator==(const CallRecord&) const = default;
};

} // namespace wcsap
