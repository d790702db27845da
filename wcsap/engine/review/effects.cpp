#include "wcsap/config/table.h"
#include "wcsap/core/format.h"
#include "wcsap/engine/review/topics.h"

#include <algorithm>
#include <array>

namespace wcsap::review {
namespace {

/// What some settings need in order to have an effect.
struct Condition {
    /// Keys and patterns.
    std::string_view keys;
    /// Any one of these will do: a test that runs, a key that is set or True, `Key=value`, or one of them after a `!`.
    std::string_view needs;
    /// Why they have none. Empty: it is worded from `needs`.
    std::string_view reason{};
    /// For what `needs` cannot say.
    bool (*holds)(const Setup&) = nullptr;
};

bool some_list_takes_usual_codes(const Setup& setup) {
    const auto& sites = setup.settings().rbl.sites;
    return std::any_of(sites.begin(), sites.end(),
                       [](const auto& site) { return site.codes.empty() && site.mask == 0 && !site.allows; });
}

bool something_scores(const Setup& setup) {
    const auto& settings = setup.settings();
    const auto scores = [](const auto& line) {
        return istarts_with(line.second, "score") || (line.first.ends_with("Score") && line.second != "0");
    };
    const auto weighs = [](const auto& site) { return site.weight.has_value(); };
    return setup.has_score_rule() || std::any_of(settings.given.begin(), settings.given.end(), scores) ||
           std::any_of(settings.rbl.sites.begin(), settings.rbl.sites.end(), weighs);
}

template <auto Section, auto Wait> bool ends_before_deadline(const Setup& setup) {
    return setup.settings().*Section.*Wait <= setup.settings().chain.total_wait;
}

constexpr std::string_view after_deadline = "TotalWaitTime ends the call sooner";

/// A setting that no row names always has an effect. Of several rows that fail, the first is reported.
constexpr auto conditions = std::to_array<Condition>({
    {"SoftReject", "!Monitor GatewayListen", "Monitor is on, so there is no refusal to soften"},
    {"Score*", "HELO CLIENT MATCH", "no rule, list or test gives points", something_scores},
    {"*Score", "!ScoreReject=0 !ScoreDefer=0 !ScoreQuarantine=0 !ScoreTag=0",
     "ScoreReject and the other thresholds are 0"},
    {"DNSTimeout", "", after_deadline, ends_before_deadline<&Settings::dns, &DnsSettings::timeout>},

    {"FilterList", "FLT"},

    {"CheckRBLSite RblRejectCodes SlowRBLSite* LateRBLAction", "RBL"},
    {"RblRejectCodes SlowRBLSite* LateRBLAction", "CheckRBLSite"},
    {"RblRejectCodes", "", "every list has its own codes=", some_list_takes_usual_codes},
    {"SlowRBLSiteLimit", "", after_deadline, ends_before_deadline<&Settings::rbl, &RblSettings::slow_limit>},

    {"SPFTestDomain Accept-SPF-* EnableReceivedSPF rescode_spf_* SPF*Score", "SPF"},
    {"SPFPassScore", "!Accept-SPF-Pass", "a pass accepts before points are added up; set Accept-SPF-Pass False"},
    {"SPFSoftFailScore", "!Accept-SPF-SoftFail",
     "a softfail accepts before points are added up; set Accept-SPF-SoftFail False"},
    {"SPFFailScore", "rescode_spf_fail=250", "a fail decides before points are added up; set rescode_spf_fail 250"},

    {"AuthservID DMARC*Action TrustedARCSealer", "EnableDMARCCheck"},

    {"SkipPostMaster NoDomainReject NoMX* UseMXMultiHost MaximumMXHost UseVRFY OpenRelayCheck RejectOpenRelay "
     "rescode_no* rescode_connect rescode_welcome rescode_helo rescode_from rescode_rcpt* rescode_relay CBVCacheGood "
     "CBVCacheBad CBVBlockedAfter",
     "CBV"},
    {"SocketWaitTime UseEhlo UseSTARTTLS UseNoop UseRSET OpenRelayAddress SapHost CBV*", "CBV OPENRELAY"},
    {"SapMailFrom", "CBV OPENRELAY GREY"},
    {"AllowPrivateMX", "CBV OPENRELAY DOMAIN"},
    {"rescode_nodomain", "NoDomainReject"},
    {"NoMxTryDomain", "!NoMXReject"},
    {"MaximumMXHost", "UseMXMultiHost"},
    {"RejectOpenRelay rescode_relay", "OpenRelayCheck"},
    {"rescode_relay", "RejectOpenRelay"},
    {"OpenRelayAddress CBVCacheRelay", "OpenRelayCheck OPENRELAY"},
    {"SocketWaitTime", "", after_deadline, ends_before_deadline<&Settings::probe, &ProbeSettings::socket_wait>},

    {"HELO* LocalDomains", "HELO"},
    {"RDNS*", "RDNS"},
    {"CLIENT*", "CLIENT"},
    {"OPENRELAYAction OPENRELAYWaitTime", "OPENRELAY"},
    {"DOMAIN*", "DOMAIN"},
    {"MATCH*", "MATCH"},
    {"Grey* NoGrey*", "GREY"},

    {"PolicyMaxConnections", "PolicyListen"},
    {"MilterMaxConnections", "MilterListen"},
    {"MetricsListen", "PolicyListen GatewayListen MilterListen WebListen"},

    {"GatewayCertificate GatewayKey GatewayUsers GatewayAuth* Gateway*Login* GatewayRejectBareNewline "
     "GatewayMaxErrors GatewayMaxMessages GatewayMaxLoad Gateway*Connections GatewaySessionTime",
     "GatewayListen"},
    {"GatewayProxy GatewayEarlyTests GatewayMinFreeDisk GatewayMaxLineLength", "GatewayListen"},
    {"GatewayMaxRecipients GatewayIdleTime LDAP*", "GatewayListen MilterListen"},
    {"GatewayKey", "GatewayCertificate"},
    {"GatewayAuth* Gateway*Login*", "GatewayUsers"},
    {"GatewayForward?*", "GatewayForward GatewayRoute", "GatewayForward is not set"},
    {"GatewayForwardCA", "GatewayForwardTLS=verify"},
    {"LDAP*", "LDAPServer"},
    {"LDAPPassword", "LDAPBindDN"},

    {"Virus*Action", "ClamdSocket"},
    {"ClamdSocket VirusHeuristicAction", "!VirusAction=off"},
    {"BogofilterDir BogofilterMinLearned SpamAction UnsureAction", "Bogofilter"},
    {"ScanWaitTime", "ClamdSocket Bogofilter"},
    {"BackscatterAction", "OutboundHost"},
    {"OutboundHost", "!BackscatterAction=off"},

    {"AuthservID DMARC* TrustedARCSealer", "EnableDMARCCheck"},

    {"Web*", "WebListen"},
    {"WebSignUp", "WebURL !WebSignUp", "WebURL is not set"},
});

bool is_test_name(std::string_view word) {
    const auto names = test_names();
    return std::find(names.begin(), names.end(), word) != names.end();
}

bool is_met(const Setup& setup, std::string_view need) {
    if (need.starts_with('!')) return !is_met(setup, need.substr(1));
    if (is_test_name(need)) return setup.runs(need);
    if (const auto equals = need.find('='); equals != std::string_view::npos)
        return setup.is(need.substr(0, equals), need.substr(equals + 1));
    return parse_boolean(setup.value(need)).value_or(setup.is_set(need));
}

/// For a need that is not met.
std::string lack_of(const Setup& setup, std::string_view need) {
    if (is_test_name(need)) return format("{} does not run", need);
    if (need.starts_with('!')) need.remove_prefix(1);
    const auto key = need.substr(0, need.find('='));
    return setup.is_set(key) ? format("{} is {}", key, setup.value(key)) : format("{} is not set", key);
}

std::optional<std::string> why_without_effect(const Setup& setup, std::string_view key) {
    for (const auto& condition : conditions) {
        const auto needs = tokens(condition.needs);
        if (!is_among(key, condition.keys) || (condition.holds != nullptr && condition.holds(setup)) ||
            std::any_of(needs.begin(), needs.end(), [&](auto need) { return is_met(setup, need); }))
            continue;
        if (!condition.reason.empty()) return std::string(condition.reason);
        Strings lacks;
        for (const auto need : needs) lacks.push_back(lack_of(setup, need));
        return join(lacks, " and ");
    }
    return std::nullopt;
}

/// A line that turns a thing off, or leaves it unset, loses nothing by having no effect.
bool asks_for_something(const Setup& setup, std::string_view key) {
    return setup.is_set(key) && !setup.is(key, "off") &&
           (parse_boolean(setup.value(key)) != false || parse_boolean(find_setting(key)->default_text) != false);
}

} // namespace

void remark_on_effects(const Setup& setup, Strings& remarks) {
    for (const auto& [key, value] : setup.settings().given)
        if (const auto reason = asks_for_something(setup, key) ? why_without_effect(setup, key) : std::nullopt)
            remarks.push_back(format("{} has no effect: {}", setup.line_of(key), *reason));
}

std::vector<std::string_view> keys_with_conditions() {
    std::vector<std::string_view> keys;
    for (const auto& condition : conditions)
        for (const auto key : tokens(condition.keys)) keys.push_back(key);
    return keys;
}

} // namespace wcsap::review
