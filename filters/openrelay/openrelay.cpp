#include "filters/openrelay/openrelay.h"

#include "filters/common/client_address.h"
#include "filters/sapcbv/budget.h"
#include "filters/sapcbv/sapcbv.h"
#include "wcsap/core/format.h"

namespace wcsap {

using Outcome = ProbeResult::Outcome;

void OpenRelayFilter::run(Call& call) const {
    const auto& client = call.envelope().client;
    const auto skip =
        may_be_a_callback(call, probe_) ? "this may be another site's probe" : reason_not_to_call(call, client, probe_);
    if (!skip.empty()) return call.report({.code = "openrelay.skipped", .detail = skip});
    // A host that takes no connection is no relay, and asking again would only make its mail wait.
    const auto result = probe_once(
        call, "openrelay:" + client.text(), [&] { return probe(call); },
        [&](const auto& fresh) {
            return fresh.outcome == Outcome::unreachable ? probe_.cache_relay : relay_lifetime(fresh, probe_);
        });
    const auto detail = note_probe(call, result);
    if (result.outcome == Outcome::accepted)
        report_on_address(call, {"openrelay.open", client.text() + " is an open relay", detail, "7.1",
                                 settings_.on_open_relay, "OPENRELAYAction"});
    else if (result.permanent || result.outcome == Outcome::unreachable)
        call.report({.code = "openrelay.closed", .detail = detail});
    else
        call.report({.code = "openrelay.unknown", .detail = detail, .uncertain = true});
}

ProbeResult OpenRelayFilter::probe(Call& call) const {
    const auto& client = call.envelope().client;
    const auto network = network_of(client).text();
    if (!take_from_budget(call, "network:" + network, probe_.domain_budget))
        return {.reply = format("the hour's budget for {} is spent (CBVDomainBudget)", network)};
    if (!take_from_host_budget(call, client.text(), client, probe_))
        return {.reply = format("the hour's budget for {} is spent (CBVHostBudget)", client.text())};
    // The sender's own domain is no stranger to the client.
    const auto stranger =
        expand_probe_template(call, ireplace(probe_.relay_address, "[senderdomain]", "[random].example"));
    ProbeSession session(call, probe_, client.text(), client);
    const auto failure = session.open(settings_.open_relay_wait);
    auto result = failure ? *failure : session.try_recipient(Mailbox::parse_loosely(stranger));
    result.dialogue = session.close();
    return result;
}

} // namespace wcsap
