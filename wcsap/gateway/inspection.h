#pragma once

#include "filters/message/checks.h"
#include "wcsap/core/call_record.h"

namespace wcsap::gateway {

/// What is to become of a message for one recipient, and why.
struct Ruling {
    std::string test{};
    Detection detection{};

    [[nodiscard]] Treatment treatment() const { return detection.treatment; }
    void tighten(const Ruling& other) {
        if (other.treatment() > treatment()) *this = other;
    }
    /// An accepting verdict unless it holds or rejects.
    [[nodiscard]] Verdict verdict() const;
};

/// The outcome of the checks on one message.
struct Inspection {
    std::vector<TestReport> reports;
    /// From the checks for dangerous content, which nobody is exempt from.
    Ruling for_trusted;
    Ruling for_others;
    /// Set if the message must be refused as a whole: it is over a limit, or a scanner is down.
    std::optional<Verdict> refusal;
    Strings warnings;

    /// Throws QuarantineError.
    static Inspection of(const Specimen& specimen, bool all_are_trusted);
};

} // namespace wcsap::gateway
