#pragma once

#include "wcsap/arc/result.h"
#include "wcsap/dkim/result.h"
#include "wcsap/dmarc/authors.h"

namespace wcsap {

/// All that DMARC needs of the message itself. It hangs on no setting, so replay can judge it under any.
struct Verification {
    struct Signature {
        dkim::Outcome outcome = dkim::Outcome::malformed;
        /// Empty where the signature has no valid one.
        std::string domain{};
        std::string selector{};
        bool operator==(const Signature&) const = default;
    };

    dmarc::Authors authors{};
    /// Those that were tried, from the top.
    std::vector<Signature> signatures{};
    std::size_t untried = 0;
    arc::Validation arc{};

    /// As the log has it: docs/log.md.
    [[nodiscard]] Strings words() const;
    /// Nothing for words of another version, or damaged ones.
    static std::optional<Verification> from_words(const Strings& words);
    bool operator==(const Verification&) const = default;
};

} // namespace wcsap
