#include "wcsap/config/table.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/mailbox.h"

#include <array>

namespace wcsap {
namespace {

using namespace kinds;

std::string with_sample_values(std::string_view text) {
    return ireplace(ireplace(ireplace(text, "[serverdomain]", "example.org"), "[senderdomain]", "example.net"),
                    "[random]", "x");
}

struct HostTemplate : Text {
    static std::string parse(Written value) {
        if (!IpAddress::parse_literal(value.text) && !parse_domain(with_sample_values(value.text)))
            throw BadValue("expected a host name, an address literal or [serverdomain]");
        return std::string(value.text);
    }
};

template <bool MayBeNull> struct AddressTemplate : Text {
    static std::string parse(Written value) {
        if (Mailbox::parse(with_sample_values(value.text)).is_null() && !MayBeNull)
            throw BadValue("expected an address");
        return std::string(value.text);
    }
};

template <class Value, auto Member> constexpr auto cbv = setting<Value, &Settings::cbv, Member>;
template <class Value, auto Member> constexpr auto probe = setting<Value, &Settings::probe, Member>;
using Budget = Number<0, 1'000'000>;

constexpr std::array cbv_rows{
    cbv<Boolean, &CbvSettings::enabled>("EnableCBVCheck", "True", "Call the sender's mail server back."),
    cbv<Boolean, &CbvSettings::skip_postmaster>("SkipPostMaster", "True", "No callback for a postmaster@ sender."),
    cbv<Boolean, &CbvSettings::reject_no_domain>(
        "NoDomainReject", "True", "Refuse a sender whose domain does not exist, or has neither MX nor address."),
    cbv<Boolean, &CbvSettings::reject_no_mx>("NoMXReject", "False", "Refuse a sender whose domain has no MX record."),
    cbv<Boolean, &CbvSettings::try_domain>("NoMxTryDomain", "True",
                                           "Without an MX record, call the domain's own address."),
    cbv<Boolean, &CbvSettings::use_further_hosts>("UseMXMultiHost", "True",
                                                  "Try the next MX host when one gives no usable answer."),
    cbv<Number<1, 20>, &CbvSettings::most_hosts>("MaximumMXHost", "3", "The most MX hosts to try."),
    probe<Wait<>, &ProbeSettings::socket_wait>("SocketWaitTime", "15",
                                               "The wait for a connection, and for each reply."),
    probe<Port, &ProbeSettings::port>("CBVPort", "25", "The port to call."),
    probe<Boolean, &ProbeSettings::allow_private>(
        "AllowPrivateMX", "False",
        "False: never call loopback, private, link-local, unspecified or our own addresses."),
    probe<Boolean, &ProbeSettings::use_ehlo>("UseEhlo", "True",
                                             "Greet with EHLO, and with HELO only if that is refused."),
    probe<Boolean, &ProbeSettings::use_starttls>(
        "UseSTARTTLS", "True", "Use TLS wherever it is offered. False: only where the server demands it."),
    probe<Boolean, &ProbeSettings::use_noop>("UseNoop", "False", "Send NOOP after the greeting."),
    cbv<Boolean, &CbvSettings::use_vrfy>("UseVRFY", "False",
                                         "Try VRFY first. Only its 250 or 251 is believed; otherwise RCPT follows."),
    probe<Boolean, &ProbeSettings::use_rset>(
        "UseRSET", "True", "End a transaction with RSET. Before QUIT, only where the server pipelines."),
    probe<HostTemplate, &ProbeSettings::own_name>("SapHost", "[serverdomain]",
                                                  "Our HELO name. [serverdomain] is LDN, else the machine's name."),
    probe<AddressTemplate<true>, &ProbeSettings::mail_from>("SapMailFrom", "<>", "The probe's sender."),
    cbv<Boolean, &CbvSettings::check_relay>("OpenRelayCheck", "True", "After a 250, try OpenRelayAddress as well."),
    cbv<Boolean, &CbvSettings::reject_relay>("RejectOpenRelay", "True",
                                             "Refuse the sender if its server takes that address too."),
    probe<AddressTemplate<false>, &ProbeSettings::relay_address>(
        "OpenRelayAddress", "[random]@[random].example",
        "A foreign address, so that a catch-all is not taken for a relay. [random]@[senderdomain] refuses catch-alls "
        "too."),
    cbv<ReplyCode, &CbvSettings::on_no_domain>("rescode_nodomain", "550", "The sender's domain does not exist."),
    cbv<ReplyCode, &CbvSettings::on_no_mx>("rescode_nomx", "550",
                                           "The domain has a null MX, or no MX under NoMXReject."),
    cbv<ReplyCode, &CbvSettings::on_connect>(
        "rescode_connect", "450", "No mail server of the sender takes the connection. A 5xx here is given as 451."),
    cbv<ReplyCode, &CbvSettings::on_welcome>("rescode_welcome", "250",
                                             "The greeting is a refusal, or does not come. Here and in the next three, "
                                             "a 5xx is given only after the server's own 5xx."),
    cbv<ReplyCode, &CbvSettings::on_helo>("rescode_helo", "250", "The server refuses our HELO."),
    cbv<ReplyCode, &CbvSettings::on_from>("rescode_from", "250", "The server refuses the probe's sender."),
    cbv<ReplyCode, &CbvSettings::on_rcpt_fail>("rescode_rcpt_fail", "250",
                                               "The reply to RCPT is temporary, or not about the mailbox."),
    cbv<ReplyCode, &CbvSettings::on_rcpt>("rescode_rcpt", "550", "The server says that the mailbox does not exist."),
    cbv<ReplyCode, &CbvSettings::on_relay>("rescode_relay", "550", "The server is an open relay."),
    probe<Lifetime, &ProbeSettings::cache_good>("CBVCacheGood", "7d", "How long a confirmed sender is remembered."),
    probe<Lifetime, &ProbeSettings::cache_bad>("CBVCacheBad", "2h", "How long a refused sender is remembered."),
    probe<Lifetime, &ProbeSettings::cache_unknown>("CBVCacheUnknown", "5m",
                                                   "How long a probe without a usable answer is remembered."),
    probe<Lifetime, &ProbeSettings::cache_relay>("CBVCacheRelay", "7d",
                                                 "How long a host's answer to the relay probe is remembered."),
    probe<Budget, &ProbeSettings::domain_budget>(
        "CBVDomainBudget", "30", "Callbacks an hour for one registered domain. Past it, CBV makes no decision."),
    probe<Budget, &ProbeSettings::host_budget>("CBVHostBudget", "120",
                                               "Connections an hour to one host, by name and by address."),
    cbv<Number<2, 100>, &CbvSettings::blocked_after>("CBVBlockedAfter", "5",
                                                     "When this many domains in a row take no connection, our own port "
                                                     "is taken to be blocked and rescode_connect is suspended."),
};

} // namespace

SettingGroup cbv_settings() { return {"Callbacks (CBV)", cbv_rows}; }

} // namespace wcsap
