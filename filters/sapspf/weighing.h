#pragma once

#include "filters/sapspf/checker.h"

/// How the sender's SPF result bears on a finding.
namespace wcsap::spf {

/// For a finding that a passing sender is forgiven. It then stops no mail, though its points stay. If the sender
/// might have passed, it becomes uncertain.
void yield_to_pass(Finding& finding, const Outcome& sender);

/// For a finding that another result would have prevented. Gives whether it acts.
bool report(Call& call, const Outcome& outcome, Finding finding);

/// For a domain to which no mail can be delivered. Bounce domains have no server, and split DNS hides some.
void report_serverless(Call& call, const Checker& checker, Finding finding);

} // namespace wcsap::spf
