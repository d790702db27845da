#include "filters/match/match.h"

#include "filters/common/client_address.h"
#include "filters/common/client_name.h"
#include "filters/common/mail_route.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap {

using spf::Result;

void MatchFilter::ask_early(Call& call) const { spf::ask_early(call, spf::sender_identity(call.envelope()).domain); }

void MatchFilter::run(Call& call) const {
    auto finding = judge(call);
    if (finding.uncertain && settings_.match_points < 0)
        call.doubt("MATCH, which might have taken points off, could not find out");
    report_on_address(call, std::move(finding));
}

Finding MatchFilter::judge(Call& call) const {
    const auto& published = spf_->sender(call);
    const auto& domain = published.sender.domain;
    if (published.unknown()) return could_not_find_out("match", "the SPF record of " + domain);
    if (published.vouches() || published.result == Result::fail)
        return {.code = "match.skipped", .detail = format("SPF gives {}", name_of(published.result))};
    if (!spf::is_testable(domain)) return {.code = "match.skipped", .detail = "the sender has no domain to test"};
    const auto stand_in = spf_->stand_in(call, domain);
    return stand_in ? by_stand_in(call, domain, *stand_in) : by_guess(call, domain);
}

Finding MatchFilter::by_stand_in(Call& call, const std::string& domain, const spf::Checker::LocalRecord& record) const {
    const auto outcome = spf_->sender_by(call, record.text);
    const auto detail = format("the record at {} gives {} {}", record.place, name_of(outcome.result),
                               outcome.term.empty() ? "as " + outcome.problem : "by " + outcome.term);
    if (outcome.unknown()) return could_not_find_out("match", "what the local record of " + domain + " names");
    if (outcome.vouches()) return passed(detail);
    if (outcome.result != Result::fail) return {.code = "match.none", .detail = detail};
    return {"match.local_fail",
            format("{} is not known to send mail for {}", call.envelope().client.text(), domain),
            detail,
            "7.1",
            settings_.on_local_fail,
            "MATCHLocalAction"};
}

Finding MatchFilter::by_guess(Call& call, const std::string& domain) const {
    const auto& client = call.envelope().client;
    ask_early_for_client_names(call);
    call.ask_early({domain, address_type(client)});
    auto route = find_mail_route(call, domain);
    bool unknown = route.kind == MailRoute::Kind::unknown;
    route.hosts.resize(std::min(route.hosts.size(), spf::most_exchangers));
    route.hosts.insert(route.hosts.begin(), domain);
    for (const auto& host : route.hosts) call.ask_early({host, address_type(client)});
    for (const auto& host : route.hosts) {
        const auto& answer = call.lookup({host, address_type(client)});
        unknown = unknown || answer.unknown();
        for (const auto& address : answer.addresses())
            if (network_of(client).contains(address)) return passed(format("{} is in the client's network", host));
    }
    const auto& names = client_names(call);
    for (const auto& name : names.confirmed) {
        // Also under the domain of an MX host, as where a provider runs the domain's mail.
        for (const auto& host : route.hosts)
            if (registered_domain(name) == registered_domain(host))
                return passed(format("the client, {}, is in the domain of {}", name, host));
    }
    if (unknown || names.incomplete) return could_not_find_out("match", "the hosts of " + domain);
    return {"match.mismatch",
            format("nothing in DNS ties {} to {}", client.text(), domain),
            "",
            "7.1",
            settings_.on_mismatch,
            "MATCHAction"};
}

Finding MatchFilter::passed(std::string why) const {
    return {.code = "match.pass",
            .detail = std::move(why),
            .response = Response::score(settings_.match_points),
            .setting = "MATCHPassScore"};
}

} // namespace wcsap
