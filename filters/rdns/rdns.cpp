#include "filters/rdns/rdns.h"

#include "filters/common/client_address.h"
#include "filters/common/client_name.h"
#include "wcsap/core/format.h"

namespace wcsap {

void RdnsFilter::ask_early(Call& call) const {
    if (!is_client_hidden(call)) ask_early_for_client_names(call);
}

void RdnsFilter::run(Call& call) const {
    if (is_client_hidden(call)) return call.report(skipped_for_hidden_client("rdns"));
    const auto& names = client_names(call);
    const auto client = call.envelope().client.text();
    if (!names.confirmed.empty())
        return call.report({.code = "rdns.ok", .detail = names.confirmed.front() + " resolves back"});
    if (names.unknown()) return call.report(could_not_find_out("rdns", "the name of " + client));
    const bool nameless = names.claimed.empty();
    const bool has_own_action = !nameless && settings_.on_unconfirmed_name;
    report_on_address(call, {.code = nameless ? "rdns.missing" : "rdns.unconfirmed",
                             .text = nameless ? client + " has no reverse name"
                                              : format("{}, the reverse name of {}, does not resolve back to it",
                                                       names.claimed.front(), client),
                             .status = "7.25", // RFC 7372 3.3
                             .response = has_own_action ? *settings_.on_unconfirmed_name : settings_.on_no_name,
                             .setting = has_own_action ? "RDNSUnconfirmedAction" : "RDNSAction"});
}

} // namespace wcsap
