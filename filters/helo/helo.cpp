#include "filters/helo/helo.h"

#include "filters/common/client_name.h"

#include "filters/common/client_address.h"
#include "filters/sapspf/waiting.h"
#include "filters/sapspf/weighing.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap {

struct HeloFilter::Fault {
    const char* code;
    std::optional<Response> HeloSettings::*action;
    const char* setting;
    Response usual;
    const char* status = "7.1";
};

namespace {

constexpr auto reject = Response::of_code(550);

Finding fine() { return {.code = "helo.ok", .detail = "the greeting is plausible"}; }

bool is_loopback_name(std::string_view name) {
    return is_within(name, "localhost") || name.starts_with("localhost.") || is_within(name, "localdomain");
}

bool is_host_name(const std::string& name) {
    return parse_domain(name) && !all_digits(name.substr(name.rfind('.') + 1));
}

bool is_public_name(const std::string& name) {
    return is_host_name(name) && contains(name, ".") && !is_loopback_name(name);
}

} // namespace

const HeloFilter::Fault HeloFilter::refused_by_spf{"helo.spf_fail", &HeloSettings::on_spf, "HELOSPFAction", reject,
                                                   "7.23"};

bool HeloFilter::is_spf_fail(const Finding& finding) { return finding.code == refused_by_spf.code; }

Finding HeloFilter::with_spf_action(const HeloSettings& settings, Finding finding) {
    return with_action(settings, refused_by_spf, std::move(finding));
}

void HeloFilter::ask_early(Call& call) const {
    const auto& name = call.envelope().helo;
    if (IpAddress::parse_literal(name)) ask_early_for_client_names(call);
    if (!is_public_name(name)) return;
    call.ask_early({name, address_type(call.envelope().client)});
    spf::ask_early(call, name);
}

void HeloFilter::run(Call& call) const {
    const auto& helo = call.envelope().helo;
    const auto address = helo.starts_with('[') ? IpAddress::parse_literal(helo) : IpAddress::parse(helo);
    auto finding = address ? judge_address(call, *address) : judge_name(call);
    if (is_spf_fail(finding) && finding.response.stops_mail()) {
        spf::yield_to_pass(finding, spf_->sender_on_demand(call));
        const bool acts = report_on_address(call, std::move(finding));
        if (acts && signatures_are_checked_ && call.envelope().message_follows) spf::wait_for_message(call);
        return;
    }
    // A greeting that no host could rightly give is wrong from any address.
    if (address ? finding.code != "helo.bare" : is_public_name(helo) && finding.code != "helo.unknown_name")
        report_on_address(call, std::move(finding));
    else
        call.report(std::move(finding));
}

Finding HeloFilter::judge_address(Call& call, const IpAddress& address) const {
    const auto& envelope = call.envelope();
    if (address != envelope.client) {
        if (address.is_loopback() || call.is_own_address(address))
            return found({"helo.forged", &HeloSettings::on_forged, "HELOForgedAction", reject}, call,
                         "is our own address");
        return found({"helo.foreign", &HeloSettings::on_foreign, "HELOForeignAction", Response::score(4)}, call,
                     "is not the client's address");
    }
    if (!envelope.helo.starts_with('['))
        return found({"helo.bare", &HeloSettings::on_bare, "HELOBareAction", Response::score(4), "5.2"}, call,
                     "is an address without brackets");
    const auto& names = client_names(call);
    if (names.unknown()) return could_not_find_out("helo", "the client's name");
    if (names.confirmed.empty()) return fine();
    return found({"helo.literal", &HeloSettings::on_literal, "HELOLiteralAction", Response::score(2)}, call,
                 format("is an address, although the client's name is {}", names.confirmed.front()));
}

Finding HeloFilter::judge_name(Call& call) const {
    const Fault forged{"helo.forged", &HeloSettings::on_forged, "HELOForgedAction", reject};
    const auto& name = call.envelope().helo;
    const auto& client = call.envelope().client;
    if (!is_host_name(name))
        return found({"helo.syntax", &HeloSettings::on_syntax, "HELOSyntaxAction", reject, "5.2"}, call,
                     "is neither a host name nor an address literal");
    if (is_loopback_name(name)) return found(forged, call, "is not the name of a host on the Internet");
    if (!contains(name, ".")) return found(forged, call, "is not a full host name");

    const auto& answer = call.lookup({name, address_type(client)});
    const auto addresses = answer.addresses();
    if (answer.unknown()) return could_not_find_out("helo", name);
    // Our own web server may well greet with our domain.
    if (std::find(addresses.begin(), addresses.end(), client) == addresses.end() && is_our_name(call, name))
        return found(forged, call, "is our own name");
    if (answer.status == DnsStatus::no_domain)
        return found({"helo.unknown_name", &HeloSettings::on_unknown, "HELOUnknownAction", Response::score(3)}, call,
                     "does not exist");
    const auto& spf = spf_->helo(call);
    if (spf.unknown()) return could_not_find_out("helo", "the SPF record of " + name);
    if (spf.result != spf::Result::fail) return fine();
    return found(refused_by_spf, call, format("has an SPF record that refuses {}", client.text()));
}

bool HeloFilter::is_our_name(Call& call, const std::string& name) const {
    const auto& envelope = call.envelope();
    const auto& local = settings_.local_domains;
    if (std::find(local.begin(), local.end(), name) != local.end() ||
        (envelope.recipient && envelope.recipient->domain == name))
        return true;
    if (envelope.local_name && (name == *envelope.local_name || name == registered_domain(*envelope.local_name)))
        return true;
    try {
        const auto listed = access_->recipient_policy({"", name});
        return listed && (listed->pattern == name || listed->pattern == '@' + name || listed->pattern == '.' + name);
    } catch (const IndexDamaged& fault) {
        call.warn(fault.what());
        return false;
    }
}

Finding HeloFilter::found(const Fault& fault, const Call& call, std::string_view why) const {
    return with_action(settings_, fault,
                       {.code = fault.code,
                        .text = format("the HELO name {} {}", excerpt(call.envelope().helo), why),
                        .status = fault.status});
}

Finding HeloFilter::with_action(const HeloSettings& settings, const Fault& fault, Finding finding) {
    const auto& own = settings.*fault.action;
    finding.response = own.value_or(settings.action.value_or(fault.usual));
    finding.setting = !own && settings.action ? "HELOAction" : fault.setting;
    return finding;
}

} // namespace wcsap
