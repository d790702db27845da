#include "filters/saprbl/list_trust.h"
#include "filters/saprbl/stray_answers.h"
#include "wcsap/core/format.h"
#include "wcsap/net/dns_resolver.h"
#include "wcsap/net/resolv_conf.h"
#include "wcsap/store/memory_store.h"
#include "wcsap/tools/doctor/doctor_checks.h"

#include <algorithm>

namespace wcsap::tools {
namespace {

using Result = Check::Result;

/// No cache can hold this name, so an answer shows that the resolver reaches the Internet (RFC 2606 3).
DnsQuestion unknown_name() { return {format("wcsap-{:x}.example.com", random_number()), DnsType::a}; }

DnsAnswer ask_unknown_name(const DnsSettings& settings, Millis patience) {
    MemoryStore nothing_cached(0, wall_time);
    DnsCache cache(nothing_cached, settings);
    return DnsResolver(settings, cache).lookup(unknown_name(), patience);
}

/// `settings` names this one server.
Check check_resolver(const DnsSettings& settings) {
    const auto& server = settings.servers.front();
    const auto answer = ask_unknown_name(settings, 2 * longest_silence(settings));
    const auto fault = [&](std::string finding, std::string remedy) {
        return Check{Result::fault, "resolver", server.text(), std::move(finding), std::move(remedy)};
    };
    if (answer.found())
        return fault("it invents addresses for names that do not exist",
                     "Set DNSServer to a resolver that does not rewrite answers, such as a local unbound.");
    if (answer.status == DnsStatus::failed)
        return fault("it refuses us, fails, or is not running",
                     "Start the resolver and let it recurse for this machine, or correct DNSServer.");
    if (answer.unknown())
        return fault(format("no answer in {}", describe(longest_silence(settings))),
                     "Allow DNS to it through the firewall, or correct DNSServer.");
    return {Result::ok, "resolver", server.text(), format("answers in {}ms", answer.took.count())};
}

Check check_tcp(const NameServer& server, Millis timeout) {
    const auto answer = ask_unknown_name({{server}, timeout, true}, 2 * timeout);
    if (!answer.unknown()) return {Result::ok, "resolver-tcp", server.text(), "answers over TCP"};
    return {Result::fault, "resolver-tcp", server.text(),
            format("{} over TCP, so large SPF records cannot be read",
                   answer.status == DnsStatus::failed ? "it refuses us or fails" : "no answer"),
            "Let the resolver serve TCP, and allow TCP to it through the firewall."};
}

Check judge_list(const ListSite& site, const DnsAnswer& always, const DnsAnswer& never, const SiteRecord& known,
                 Millis slow_limit) {
    const auto check = [&](Result result, std::string finding, std::string remedy) {
        return Check{result, "list", site.name(), std::move(finding), std::move(remedy)};
    };
    const auto* const remove = "Remove its CheckRBLSite line.";
    if (always.unknown() || never.unknown())
        return check(
            Result::fault, "it does not answer",
            "Check the zone's spelling and any access key; if the list has closed, remove its CheckRBLSite line.");
    ListTrust trust;
    trust.see_never_listed(site, never);
    if (!trust.is_vouched_for())
        return check(Result::fault, "it lists its never-listed test entry, and so everyone (RFC 5782)", remove);
    auto errors = site.read(always).errors;
    if (errors.size() < always.records.size()) errors.clear();
    if (errors.empty()) errors = site.read(never).errors;
    // Allow lists say so with a code of their own.
    if (site.settings().allows && always.records == Strings{"127.0.0.255"}) errors = always.records;
    if (!errors.empty() && !errors.front().starts_with("127."))
        return check(Result::fault, format("it answers {}, as a parked domain does", errors.front()), remove);
    if (!errors.empty())
        return check(Result::fault, format("it refuses to serve us ({})", join(errors, ", ")),
                     "Ask through a resolver of your own, not a public or shared one (DNSServer), or get an access "
                     "key from the list.");
    if (!always.found())
        return check(Result::warning, "it lacks its always-listed test entry (RFC 5782)",
                     "Check the zone's spelling, its type= and its terms of use: it may be dead, or may not serve "
                     "this resolver.");
    const auto* const speed_up = "Use a nearer resolver, or raise SlowRBLSiteLimit.";
    if (always.took > slow_limit)
        return check(Result::warning, format("it takes {}ms, so calls do not wait for it", always.took.count()),
                     speed_up);
    if (known.rests_until > wall_time() || known.health == SiteRecord::Health::lists_everything)
        return check(Result::warning, "it answers now, but calls still leave it out for an earlier fault",
                     format("Wait, or run: wcsap state forget '{}'", site.state_key()));
    if (keeps_straying(site, known))
        return check(Result::warning, "it " + describe_straying(known.last_stray),
                     "Look up the list's codes, and name those that you want with codes= on its CheckRBLSite line.");
    return check(Result::ok, format("alive, and answers in {}ms", always.took.count()), "");
}

} // namespace

void check_resolvers(Checks& checks, const DnsSettings& settings) {
    Strings warnings;
    const auto used = with_system_servers(settings, warnings);
    for (const auto& warning : warnings)
        checks.push_back({Result::warning, "resolv.conf", "", warning, "Correct the line, or set DNSServer."});
    for (const auto& server : used.servers) {
        checks.push_back(check_resolver({{server}, used.timeout, used.tcp_only}));
        checks.push_back(check_tcp(server, used.timeout));
    }
}

void check_lists(Checks& checks, const Settings& settings, Resolver& resolver, Store& state) {
    std::vector<ListSite> sites;
    for (const auto& configured : settings.rbl.sites) {
        const auto& site = sites.emplace_back(configured, settings.rbl.reject_codes);
        resolver.ask_early(site.always_listed(), {});
        resolver.ask_early(site.never_listed(), {});
    }
    for (const auto& site : sites) {
        const auto always = resolver.lookup(site.always_listed(), settings.chain.total_wait);
        const auto never = resolver.lookup(site.never_listed(), settings.chain.total_wait);
        const auto known = SiteRecord::decode(state.get(site.state_key()).value);
        checks.push_back(judge_list(site, always, never, known, settings.rbl.slow_limit));
    }
}

} // namespace wcsap::tools
