#pragma once

#include "filters/sapspf/record.h"
#include "wcsap/core/call.h"

namespace wcsap::spf {

struct Outcome {
    Result result = Result::none;
    /// The identity that was tested.
    Mailbox sender{};
    /// The term that gave the result; "default" if none matched.
    std::string term{};
    /// Why there is no record, or what the error is.
    std::string problem{};
    /// For a fail: the domain's own text, if it has one.
    std::string explanation{};
    int lookups = 0;
    /// A DNS failure under `ptr` or `%{p}` was passed over, as the RFC demands. The result may be wrong.
    bool doubtful = false;
    /// The term that matched covers much of the Internet.
    bool broad = false;

    /// A pass that a forger could not have got as well. Whatever favours a sender for SPF asks this.
    [[nodiscard]] bool vouches() const { return result == Result::pass && !broad; }
    /// Could not find out.
    [[nodiscard]] bool unknown() const { return doubtful || result == Result::temperror; }
    /// Another client might have passed, so the result is only as good as the client's address.
    [[nodiscard]] bool rests_on_address() const {
        return result != Result::pass && result != Result::none && result != Result::permerror;
    }
};

/// Gives a record to use in place of the one that a domain publishes.
using Overrides = std::function<std::optional<std::string>(const std::string& domain)>;

/// RFC 7208 4. The tree of terms goes to the call's notes.
Outcome check_host(Call& call, Mailbox sender, const Overrides& overrides);

/// The MAIL FROM identity: postmaster at the HELO name for the null sender (RFC 7208 2.4).
Mailbox sender_identity(const Envelope& envelope);

/// RFC 7208 4.3: a name of several labels that fits DNS.
bool is_testable(std::string_view domain);
/// Asks for the domain's record and, when it comes, for what its terms will need.
void ask_early(Call& call, const std::string& domain);

/// The value of the Received-SPF header (RFC 7208 9.1).
std::string received_spf(Call& call, const Outcome& outcome);

} // namespace wcsap::spf
