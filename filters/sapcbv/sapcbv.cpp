#include "filters/sapcbv/sapcbv.h"

#include "filters/common/mail_route.h"
#include "filters/sapcbv/budget.h"
#include "filters/sapspf/weighing.h"
#include "wcsap/core/format.h"

namespace wcsap {
namespace {

using Outcome = ProbeResult::Outcome;

Finding skipped(std::string why) { return {.code = "cbv.skipped", .detail = std::move(why)}; }

Finding lookup_failed(const std::string& domain) {
    return {.code = "cbv.dns_failure",
            .text = format("the mail servers of {} could not be looked up", domain),
            .status = "4.3",
            .response = Response::of_code(451),
            .uncertain = true};
}

/// The finding acts only if its switch is on; the setting named is the one that would change the outcome.
Finding switched(Finding finding, bool on, const char* switch_name) {
    if (on) return finding;
    finding.response = {};
    finding.setting = switch_name;
    return finding;
}

} // namespace

std::string note_probe(Call& call, const ProbeResult& result) {
    const auto age =
        result.cached ? format(" (cached {} ago)", describe(std::max(call.time() - result.time, 0ms))) : "";
    if (!result.dialogue.empty()) call.note("dialogue" + age);
    for (const auto& line : result.dialogue) call.note("  " + line);
    return format("{}{}{}{}", result.host, result.host.empty() ? "" : ": ", result.reply, age);
}

void SapCbv::ask_early(Call& call) const {
    const auto& sender = call.envelope().sender;
    if (!sender.is_null()) ask_early_for_mail_route(call, sender.domain);
}

void SapCbv::run(Call& call) const {
    const auto& sender = call.envelope().sender;
    if (sender.is_null()) return call.report(skipped("the null sender has no mailbox"));
    if (is_for_probe_sender(call, probe_))
        return call.report(skipped("the recipient is our probe's sender, so this may be a callback"));
    const auto route = find_mail_route(call, sender.domain);
    if (auto finding = judge_route(call, route)) {
        if (route.kind == MailRoute::Kind::no_mx && finding->code == "cbv.nodomain")
            return spf::report_serverless(call, *spf_, std::move(*finding));
        return call.report(std::move(*finding));
    }
    if (settings_.skip_postmaster && iequals(sender.local, "postmaster"))
        return call.report(skipped("the sender is a postmaster (SkipPostMaster)"));
    call.report(call_back(call, route.hosts));
}

Finding SapCbv::call_back(Call& call, const Strings& hosts) const {
    const auto& sender = call.envelope().sender;
    Callback callback(call, settings_, probe_);
    const auto result = probe_once(
        call, "cbv:" + sender.text(), [&] { return callback.run(hosts); },
        [&](const auto& fresh) { return lifetime_of(fresh); });
    auto finding = judge_probe(call, result);
    if (result.outcome == Outcome::accepted && settings_.check_relay)
        if (auto relay = judge_relay(call, callback.relay_result(result.host))) return std::move(*relay);
    return finding;
}

std::optional<Finding> SapCbv::judge_route(Call& call, const MailRoute& route) const {
    using Kind = MailRoute::Kind;
    const auto& domain = call.envelope().sender.domain;
    const auto no_domain = [&](std::string_view why) {
        return switched(
            {"cbv.nodomain", format("{} {}", domain, why), "", "1.8", settings_.on_no_domain, "rescode_nodomain"},
            settings_.reject_no_domain, "NoDomainReject");
    };
    if (route.kind == Kind::unknown) return lookup_failed(domain);
    if (route.kind == Kind::no_domain) return no_domain("does not exist");
    if (route.kind == Kind::null_mx)
        return Finding{"cbv.nullmx",  domain + " takes no mail (null MX)", "", "7.27", settings_.on_no_mx,
                       "rescode_nomx"};
    if (route.kind == Kind::no_mx) {
        if (settings_.reject_no_mx || !settings_.try_domain)
            return switched({"cbv.nomx", domain + " has no MX record", "", "1.8", settings_.on_no_mx, "rescode_nomx"},
                            settings_.reject_no_mx, "NoMXReject");
        if (const auto found = find_addresses(call, domain); found.addresses.empty() && domain != call.own_name())
            return found.incomplete ? lookup_failed(domain)
                                    : no_domain("has no mail server: no MX record and no address");
    }
    return std::nullopt;
}

Finding SapCbv::judge_probe(Call& call, const ProbeResult& result) const {
    const auto& sender = call.envelope().sender;
    const auto detail = note_probe(call, result);
    const auto unverified = [&](const char* code, Response response, const char* setting) {
        return Finding{code,
                       format("{} could not be verified: {}: {}", sender.wire(), result.host, result.reply),
                       detail,
                       "1.7",
                       response,
                       setting,
                       !result.permanent};
    };
    switch (result.outcome) {
    case Outcome::accepted: return {.code = "cbv.verified", .detail = detail};
    case Outcome::no_mailbox:
        return {"cbv.nomailbox",
                format("{} does not take mail for {}: {}", result.host, sender.wire(), result.reply),
                detail,
                "1.7",
                settings_.on_rcpt,
                "rescode_rcpt"};
    case Outcome::rcpt_unclear: return unverified("cbv.rcpt_fail", settings_.on_rcpt_fail, "rescode_rcpt_fail");
    case Outcome::from_refused: return unverified("cbv.from", settings_.on_from, "rescode_from");
    case Outcome::helo_refused: return unverified("cbv.helo", settings_.on_helo, "rescode_helo");
    case Outcome::welcome_refused: return unverified("cbv.welcome", settings_.on_welcome, "rescode_welcome");
    case Outcome::dns_failure: return lookup_failed(sender.domain);
    case Outcome::unreachable:
        if (!OutboundWatch(call, settings_.blocked_after).may_be_blocked())
            return {"cbv.connect",
                    format("no mail server of {} answers", sender.domain),
                    detail,
                    "4.1",
                    settings_.on_connect,
                    "rescode_connect",
                    true};
        call.warn(format(
            "no domain takes our connections: outbound port {} seems to be blocked, so mail is not deferred for it",
            probe_.port));
        return {.code = "cbv.blocked", .detail = detail, .setting = "CBVBlockedAfter", .uncertain = true};
    default: return {.code = "cbv.not_tried", .detail = detail, .uncertain = true};
    }
}

std::optional<Finding> SapCbv::judge_relay(Call& call, const std::optional<ProbeResult>& relay) const {
    if (!relay || relay->outcome != Outcome::accepted) return std::nullopt;
    const bool own_domain = contains(lowercase(probe_.relay_address), "[senderdomain]");
    const auto text = format("{}, a mail server of {}, {}", relay->host, call.envelope().sender.domain,
                             own_domain ? "takes any address" : "is an open relay");
    return switched({"cbv.relay", text, note_probe(call, *relay), "7.1", settings_.on_relay, "rescode_relay"},
                    settings_.reject_relay, "RejectOpenRelay");
}

Millis SapCbv::lifetime_of(const ProbeResult& result) const {
    return result.outcome == Outcome::accepted     ? probe_.cache_good
           : result.outcome == Outcome::no_mailbox ? probe_.cache_bad
                                                   : probe_.cache_unknown;
}

} // namespace wcsap
