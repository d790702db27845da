#pragma once

#include "wcsap/core/call.h"
#include "wcsap/core/ruling.h"

#include <stdexcept>

namespace wcsap {

/// The message itself: filters/message/specimen.h.
struct Specimen;

/// Something that a test wants to know of the message.
struct Question {
    /// One word, such as "clamd", that no other test uses.
    std::string name;
    /// Finds the answer, and may throw ScannerDown. It is one word or more, which are logged and must not quote the
    /// message.
    std::function<Strings(const Specimen&)> look;
    /// For an answer that hangs on settings: whether one from the log is still the answer. Unset: it always is.
    std::function<bool(const Strings&)> still_holds{};
};

/// Answers from the message, once for all its recipients, or in replay from the log.
class Examiner {
public:
    virtual ~Examiner() = default;
    virtual MessageEvidence answer(const Question& question) = 0;
};

/// A scanner gave no answer. The chain defers the message.
struct Unanswered : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// One of the message's own headers.
struct HeaderPlace {
    std::string name;
    /// Among those of that name, from 1.
    int number = 1;
    bool operator==(const HeaderPlace&) const = default;
    bool operator<(const HeaderPlace& other) const {
        return std::tie(name, number) < std::tie(other.name, other.number);
    }
};

/// The call on a whole message for one of its recipients.
class MessageCall : public Call {
public:
    MessageCall(const Envelope& envelope, World world, Millis allowed, CallRecord& record, const Standing& standing,
                Examiner& examiner)
        : Call(envelope, world, allowed, record), calls_record_(record), standing_(standing), examiner_(examiner) {}

    [[nodiscard]] const Standing& standing() const { return standing_; }
    /// A test's only way to the message. The answer is recorded as evidence. Throws Unanswered.
    Strings observe(const Question& question);
    /// From the copy that is delivered or held.
    void remove_header(HeaderPlace place) { removed_headers_.push_back(std::move(place)); }
    [[nodiscard]] const std::vector<HeaderPlace>& removed_headers() const { return removed_headers_; }

private:
    CallRecord& calls_record_;
    const Standing& standing_;
    Examiner& examiner_;
    std::vector<HeaderPlace> removed_headers_;
};

} // namespace wcsap
