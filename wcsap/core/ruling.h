#pragma once

#include "wcsap/core/call_record.h"

namespace wcsap {

/// What a finding does to a message. Of two, the later prevails.
enum class Fate { deliver, tag, hold, junk, reject, defer };
constexpr bool delivers(Fate fate) { return fate <= Fate::tag; }
Fate fate_of(const Response& response);

/// What is to become of a message for one recipient, and why.
struct Ruling {
    std::string test{};
    Finding finding{};

    /// Of the envelope's verdict, which does not accept.
    static Ruling of(const Verdict& verdict, Response response);
    /// The sternest finding of a message's call. Among equals, a test of the message comes before the standing.
    static Ruling of(const CallRecord& call);

    [[nodiscard]] Fate fate() const { return fate_of(finding.response); }
    void tighten(const Ruling& other) {
        if (other.fate() > fate()) *this = other;
    }
    /// An accepting verdict where the fate is to deliver.
    [[nodiscard]] Verdict verdict() const;
};

/// What the tests of the envelope left for those of the message, for one recipient. The message's call logs it as a
/// test of its own, so that replay has it too.
struct Standing {
    static constexpr std::string_view test_name = "ENVELOPE";

    /// The site or the recipient vouches for the sender.
    bool trusted = false;
    /// From RCPT, and from the block lists under LateRBLAction.
    Ruling ruling{};
    /// Findings at RCPT that a test of the message builds on. They decide nothing by themselves.
    std::vector<Finding> carried{};

    [[nodiscard]] TestReport report() const;
    /// The reverse. Nothing for a call that is not a message's.
    static std::optional<Standing> of(const CallRecord& call);
};

} // namespace wcsap
