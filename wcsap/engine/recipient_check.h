#pragma once

#include "wcsap/engine/engine.h"

namespace wcsap {

/// What the gateway makes of RCPT before any test runs. Monitor withholds none of it.
struct RecipientCheck {
    /// Nothing for `postmaster` without a domain, and for a malformed address.
    std::optional<Mailbox> mailbox{};
    /// RecipientList covers it.
    bool is_ours = false;
    bool is_postmaster = false;
    std::optional<Verdict> refusal{};
    /// For the operator.
    std::string detail{};

    /// `had_route`: the client put a source route before the request's RCPT.
    static RecipientCheck of(const Engine& engine, const Request& request, bool had_route = false);

    /// For the milter and the command, whose mail server decides who may relay. It refuses nothing.
    static RecipientCheck behind_server(const Engine& engine, const Request& request);

    /// Whether the refusal follows from RecipientList's entries, so that replay can judge it again.
    [[nodiscard]] bool is_refused_by_list() const;
};

/// A refusal that comes from no test, as the log shows it.
TestReport report_of_refusal(const Verdict& verdict, const std::string& detail);

} // namespace wcsap
