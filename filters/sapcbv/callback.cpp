#include "filters/sapcbv/callback.h"

#include "filters/common/mail_route.h"
#include "filters/sapcbv/budget.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap {
namespace {

using Outcome = ProbeResult::Outcome;

constexpr std::size_t most_addresses_of_a_family = 2;

void keep_most_telling(ProbeResult& best, ProbeResult next) {
    if (next.outcome > best.outcome || best.reply.empty()) best = std::move(next);
}

} // namespace

bool take_from_host_budget(Call& call, const std::string& host, const IpAddress& address,
                           const ProbeSettings& settings) {
    // By address too, since anyone can point ever new names at a victim.
    return (IpAddress::parse_any(host) || take_from_budget(call, "host:" + host, settings.host_budget)) &&
           take_from_budget(call, "address:" + address.text(), settings.host_budget);
}

Millis relay_lifetime(const ProbeResult& result, const ProbeSettings& settings) {
    return result.outcome == Outcome::accepted || result.permanent ? settings.cache_relay : settings.cache_unknown;
}

ProbeResult Callback::run(const Strings& hosts) {
    const auto count = std::min<std::size_t>(
        hosts.size(), settings_.use_further_hosts ? static_cast<std::size_t>(settings_.most_hosts) : 1);
    for (std::size_t i = 0; i < count; ++i) ask_early_for_addresses(call_, hosts[i]);
    ProbeResult best;
    bool all_permanent = true;
    bool told_to_retry = false;
    for (std::size_t i = 0; i < count && !best.is_answer(); ++i) {
        auto next = call_host(hosts[i], count - i);
        all_permanent = all_permanent && next.permanent;
        // A backup may not know the mailboxes, so its word does not outweigh a better host's "try later".
        if (told_to_retry && next.outcome == Outcome::no_mailbox) break;
        told_to_retry = told_to_retry || (next.outcome == Outcome::rcpt_unclear && next.reply.starts_with('4'));
        keep_most_telling(best, std::move(next));
    }
    if (!best.is_answer()) best.permanent = all_permanent;
    if (best.outcome > Outcome::unreachable)
        OutboundWatch(call_, settings_.blocked_after).record_connection();
    else if (dialed_)
        OutboundWatch(call_, settings_.blocked_after).record_failure(registered_domain(call_.envelope().sender.domain));
    if (best.outcome <= Outcome::unreachable && !passed_over_.empty()) best = {.reply = passed_over_};
    best.dialogue = std::move(dialogue_);
    return best;
}

ProbeResult Callback::pass_over(std::string why) {
    passed_over_ = why;
    return {.reply = std::move(why)};
}

ProbeResult Callback::call_host(const std::string& host, std::size_t hosts_left) {
    if (call_.remaining() == 0ms) return pass_over("TotalWaitTime ran out");
    const auto found = find_addresses(call_, host);
    ProbeResult best;
    std::vector<IpAddress> addresses;
    for (const auto& address : found.addresses) {
        const auto same_family = std::count_if(addresses.begin(), addresses.end(),
                                               [&](const auto& other) { return other.is_v6() == address.is_v6(); });
        if (static_cast<std::size_t>(same_family) == most_addresses_of_a_family) continue;
        if (auto why = reason_not_to_call(call_, address, probe_); !why.empty())
            best = pass_over(std::move(why));
        else
            addresses.push_back(address);
    }
    if (found.addresses.empty())
        best = {.outcome = found.incomplete ? Outcome::dns_failure : Outcome::unreachable,
                .host = host,
                .reply = found.incomplete ? "its address could not be looked up" : "it has no address"};
    while (!addresses.empty() && best.outcome <= Outcome::unreachable) {
        // A host that swallows packets gets its share of the time, not all of it.
        const auto share = call_.remaining() / static_cast<int>(addresses.size() + hosts_left - 1);
        keep_most_telling(best, call_next_address(host, addresses, std::min(probe_.socket_wait, share)));
    }
    if (best.outcome == Outcome::not_tried) passed_over_ = best.reply;
    return best;
}

ProbeResult Callback::call_next_address(const std::string& host, std::vector<IpAddress>& addresses,
                                        Millis connect_wait) {
    auto address = addresses.front();
    addresses.erase(addresses.begin());
    if (connect_wait == 0ms) return pass_over("TotalWaitTime ran out");
    if (!take_from_budgets(host, address)) return {.reply = passed_over_};

    ProbeSession session(call_, probe_, host, address);
    dialed_ = true;
    const Dialer::Rivals rivals = [&] { return take_rival(host, addresses, address); };
    const auto failure = session.open(connect_wait, addresses.empty() ? nullptr : rivals);
    auto result = failure ? *failure : converse(session, host);
    for (auto& line : session.close()) dialogue_.push_back(std::move(line));
    return result;
}

std::optional<Endpoint> Callback::take_rival(const std::string& host, std::vector<IpAddress>& addresses,
                                             IpAddress& last) {
    while (!addresses.empty()) {
        // RFC 8305 4: the families take turns, since it is often a whole family that is silent.
        auto next = std::ranges::find(addresses, !last.is_v6(), &IpAddress::is_v6);
        if (next == addresses.end()) next = addresses.begin();
        last = *next;
        addresses.erase(next);
        if (take_from_budgets(host, last)) return Endpoint{last, probe_.port};
    }
    return std::nullopt;
}

bool Callback::take_from_budgets(const std::string& host, const IpAddress& address) {
    const auto domain = registered_domain(call_.envelope().sender.domain);
    domain_charged_ = domain_charged_ || take_from_budget(call_, "domain:" + domain, probe_.domain_budget);
    if (domain_charged_ && take_from_host_budget(call_, host, address, probe_)) return true;
    pass_over(format("the hour's budget for {} is spent ({})", domain_charged_ ? host : domain,
                     domain_charged_ ? "CBVHostBudget" : "CBVDomainBudget"));
    return false;
}

ProbeResult Callback::converse(ProbeSession& session, const std::string& host) {
    const auto stranger = [&] { return Mailbox::parse_loosely(expand_probe_template(call_, probe_.relay_address)); };
    const auto relay_is_unknown = [&] { return settings_.check_relay && !relay_result(host); };
    if (session.pipelines() && relay_is_unknown()) session.expect(stranger());
    auto result = session.ask(call_.envelope().sender, settings_.use_vrfy);
    if (result.outcome == Outcome::accepted && relay_is_unknown()) {
        remember_relay(host, stranger(), session.try_recipient(stranger()));
    } else if (result.outcome == Outcome::no_mailbox) {
        // Kept although this verdict does not need it, so that forged senders do not bring the host a probe each.
        if (auto relay = session.answer_in_passing()) remember_relay(host, stranger(), std::move(*relay));
        if (session.is_out_of_step())
            return {.outcome = Outcome::rcpt_unclear, .host = host, .reply = "its replies do not fit our commands"};
    }
    return result;
}

void Callback::remember_relay(const std::string& host, const Mailbox& stranger, ProbeResult result) {
    result.time = call_.time();
    result.dialogue = {format("C: RCPT TO:<{}>", stranger.wire()), "S: " + result.reply};
    call_.write(relay_key(host), result.encode(), relay_lifetime(result, probe_));
    relays_[host] = std::move(result);
}

std::optional<ProbeResult> Callback::relay_result(const std::string& host) {
    const auto [known, is_new] = relays_.try_emplace(host);
    if (is_new) known->second = ProbeResult::decode(call_.read(relay_key(host)).value);
    return known->second;
}

/// The answer holds for one host and one domain asked about.
std::string Callback::relay_key(const std::string& host) const {
    const auto asked =
        Mailbox::from_unquoted(ireplace(probe_.relay_address, "[senderdomain]", call_.envelope().sender.domain));
    return format("{}{}:{}", relay_key_prefix, host, asked.domain);
}

} // namespace wcsap
