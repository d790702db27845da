#include "filters/domain/domain.h"

#include "filters/common/mail_route.h"
#include "filters/sapspf/weighing.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap {
namespace {
constexpr std::size_t most_hosts_tried = 5;
constexpr const char* no_server = "domain.noserver";
} // namespace

void DomainFilter::ask_early(Call& call) const { ask_early_for_mail_route(call, call.envelope().sender.domain); }

void DomainFilter::run(Call& call) const {
    auto finding = judge(call);
    if (finding.code == no_server) return spf::report_serverless(call, *spf_, std::move(finding));
    call.report(std::move(finding));
}

Finding DomainFilter::judge(Call& call) const {
    const auto& domain = call.envelope().sender.domain;
    if (call.envelope().sender.is_null()) return {.code = "domain.skipped", .detail = "the null sender has no domain"};
    const auto bad = [&](const char* code, const char* why, const char* status) {
        return Finding{code, format("{} {}", domain, why), "", status, action_, "DOMAINAction"};
    };
    const auto route = find_mail_route(call, domain);
    if (route.kind == MailRoute::Kind::no_domain) return bad("domain.missing", "does not exist", "1.8");
    if (route.kind == MailRoute::Kind::null_mx) return bad("domain.nullmx", "takes no mail (null MX)", "7.27");
    bool unknown = route.kind == MailRoute::Kind::unknown || route.hosts.size() > most_hosts_tried;
    for (std::size_t i = 0; i < std::min(route.hosts.size(), most_hosts_tried); ++i) {
        const auto found = find_addresses(call, route.hosts[i]);
        if (std::any_of(found.addresses.begin(), found.addresses.end(),
                        [&](const auto& address) { return allow_private_ || address.is_public(); }))
            return {.code = "domain.ok", .detail = format("{} takes its mail", route.hosts[i])};
        unknown = unknown || found.incomplete;
    }
    // Our own name often has a loopback or private address here.
    if (std::find(route.hosts.begin(), route.hosts.end(), call.own_name()) != route.hosts.end())
        return {.code = "domain.ok", .detail = "this server takes its mail"};
    return unknown ? could_not_find_out("domain", "the mail servers of " + domain)
                   : bad(no_server, "has no mail server with a public address", "1.8");
}

} // namespace wcsap
