#include "filters/access/access_filter.h"

#include "filters/common/client_name.h"
#include "wcsap/core/format.h"
#include "wcsap/core/ruling.h"

namespace wcsap {
namespace {

using Subject = AccessEntry::Subject;
using Effect = AccessEntry::Effect;
using Hit = AccessLists::Hit;

Response response_of(Effect effect) {
    if (effect == Effect::block) return Response::of_code(550);
    return {effect == Effect::allow ? Action::accept : effect == Effect::tag ? Action::tag : Action::quarantine};
}

bool is_sterner(Effect effect, Effect other) { return fate_of(response_of(effect)) > fate_of(response_of(other)); }

Finding finding_for(const Hit& hit, Subject subject, const std::string& shown, const std::string& owner) {
    const auto* verb = hit.effect == Effect::allow   ? "allowed"
                       : hit.effect == Effect::block ? "blocked"
                       : hit.effect == Effect::tag   ? "tagged"
                                                     : "quarantined";
    return {
        .code = format("access.{}{}_{}", owner.empty() ? "" : "own_", name_of(subject), name_of(hit.effect)),
        .text =
            format("the {} {} is {} {}", name_of(subject), shown, verb, owner.empty() ? "here" : "for this recipient"),
        .detail = format(
            "{}: {}", hit.place,
            AccessEntry{subject, hit.effect, hit.pattern.empty() ? "<>" : hit.pattern, owner, hit.needs_spf}.text()),
        .response = response_of(hit.effect),
        .setting = hit.place};
}

Finding finding_for_policy(const Hit& hit, const Mailbox& recipient) {
    const bool refused = hit.effect == Effect::nak;
    return {.code = format("access.{}", name_of(hit.effect)),
            .text = format("mail for {} is not {}", recipient.wire(), refused ? "taken here" : "filtered"),
            .detail = format("{}: {} ={}", hit.place, hit.pattern, name_of(hit.effect)),
            .status = "1.1",
            .response = refused ? Response::of_code(550) : Response{Action::accept},
            .setting = hit.place};
}

/// Whether an entry for the client's name comes before one for its network.
bool outranks(const Hit& name, const Hit& network) {
    const std::string_view entry = name.pattern;
    const auto domain = entry.substr(entry.starts_with("*.") ? 1 : 0);
    if (domain.find_first_of("*?") != std::string_view::npos) return false;
    if (!domain.starts_with('.')) return true;
    // Neither of a domain and a network is the more specific, so the milder wins.
    return name.effect == Effect::allow || network.effect == Effect::block || is_sterner(network.effect, name.effect) ||
           network.specificity == 0;
}

} // namespace

void AccessFilter::run(Call& call) const {
    try {
        call.report(judge(call));
    } catch (const IndexDamaged& fault) {
        call.warn(fault.what());
        call.doubt("an access list could not be consulted");
        call.report({.code = "access.unknown", .detail = fault.what(), .uncertain = true});
    }
}

Finding AccessFilter::judge(Call& call) const {
    const auto& recipient = call.envelope().recipient;
    const auto policy = recipient ? lists_->recipient_policy(*recipient) : std::nullopt;
    if (policy && policy->effect == Effect::nak) return finding_for_policy(*policy, *recipient);

    // RFC 5321 4.5.1: whoever is blocked by mistake must be able to say so.
    const auto sparing_postmaster = [&](std::optional<Finding> finding) {
        if (finding && finding->response.action == Action::reject && recipient &&
            iequals(recipient->local, "postmaster")) {
            call.note(format("{} is not applied to mail for the postmaster", finding->detail));
            finding.reset();
        }
        return finding;
    };
    const auto site = sparing_postmaster(consult(call, ""));
    if (site && site->response.action == Action::reject) return *site;
    // A tag decides nothing, so the wider lists still have their say.
    const auto past_tag = [&](std::optional<Finding> finding) {
        if (!finding || finding->response.decides()) return finding;
        call.report(std::move(*finding));
        return std::optional<Finding>();
    };
    if (recipient) {
        if (auto own = past_tag(consult(call, AccessLists::owner_for(*recipient)))) return *own;
        if (auto of_domain = past_tag(sparing_postmaster(consult(call, '@' + recipient->domain)))) return *of_domain;
    }
    if (policy && policy->effect == Effect::pass) return finding_for_policy(*policy, *recipient);
    return site.value_or(Finding{.code = "access.none", .detail = "no entry applies"});
}

std::optional<Finding> AccessFilter::consult(Call& call, const std::string& owner) const {
    const auto& envelope = call.envelope();
    // The client first: its address cannot be forged, and a sender can.
    const auto client = find_client(call, owner);
    // Before MAIL FROM, an empty FROM is not the null sender.
    const bool has_sender = !iequals(envelope.request.given(Parameter::state).value_or(""), "CONNECT");
    if (has_sender && (!client || client->effect == Effect::quarantine || client->effect == Effect::tag))
        if (const auto hit = find_sender(call, owner); hit && (!client || is_sterner(hit->effect, client->effect)))
            return finding_for(*hit, Subject::sender, envelope.sender.is_null() ? "<>" : envelope.sender.wire(), owner);
    if (!client) return std::nullopt;
    return finding_for(*client, Subject::client, envelope.client.text(), owner);
}

std::optional<Hit> AccessFilter::find_sender(Call& call, const std::string& owner) const {
    const auto sender = call.envelope().sender.text();
    auto plain = lists_->find(Subject::sender, sender, owner);
    auto guarded = lists_->find_if_spf(sender, owner);
    if (!guarded || (plain && plain->specificity > guarded->specificity)) return plain;
    const auto& spf = spf_->sender_on_demand(call);
    if (spf.vouches()) return guarded;
    if (spf.unknown()) call.doubt(format("SPF, which {} needs, could not be evaluated", guarded->place));
    call.note(format("{} does not apply: SPF gives {}{}", guarded->place, name_of(spf.result),
                     spf.result == spf::Result::pass ? " to much of the Internet" : ""));
    // A wider entry that allows without SPF would be the forger's door.
    return plain && plain->effect == Effect::allow ? std::nullopt : plain;
}

std::optional<Hit> AccessFilter::find_client(Call& call, const std::string& owner) const {
    const auto& client = call.envelope().client;
    auto by_address = lists_->find(client, owner);
    if ((by_address && by_address->specificity > client.bits()) || !lists_->has_client_names(owner)) return by_address;
    const auto& names = client_names(call);
    if (names.incomplete) call.doubt("the client's name, which an access list needs, could not be looked up");
    std::optional<Hit> by_name;
    for (const auto& name : names.confirmed.empty() ? names.claimed : names.confirmed) {
        auto hit = lists_->find(Subject::client, name, owner);
        if (!hit || (hit->effect == Effect::allow && names.confirmed.empty())) continue;
        if (!by_name || hit->specificity > by_name->specificity) by_name = std::move(hit);
    }
    return by_name && (!by_address || outranks(*by_name, *by_address)) ? by_name : by_address;
}

} // namespace wcsap
