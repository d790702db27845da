#include "filters/message/dmarc/authenticity.h"

#include "filters/message/dmarc/verifier.h"
#include "filters/message/specimen.h"
#include "filters/sapspf/waiting.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap {
namespace {

Verification observe_signatures(MessageCall& call) {
    const auto look = [&](const Specimen& specimen) {
        auto& verifier = specimen.watcher<Verifier>();
        verifier.finish(call);
        return verifier.verify(call).words();
    };
    const auto is_readable = [](const Strings& words) { return Verification::from_words(words).has_value(); };
    return Verification::from_words(call.observe({"signatures", look, is_readable})).value_or(Verification{});
}

std::vector<dmarc::Identifier> identifiers_of(const Verification& verification, const spf::Outcome& spf) {
    std::vector<dmarc::Identifier> identifiers;
    for (const auto& [outcome, domain, selector] : verification.signatures)
        if (outcome == dkim::Outcome::verified || outcome == dkim::Outcome::key_unknown)
            identifiers.push_back({dmarc::Mechanism::dkim, domain, outcome == dkim::Outcome::verified});
    if (spf.result == spf::Result::pass || spf.unknown())
        identifiers.push_back({dmarc::Mechanism::spf, spf.sender.domain, spf.result == spf::Result::pass});
    return identifiers;
}

Voucher stronger(Voucher left, Voucher right) {
    return !left.holds() && right.kind > left.kind ? std::move(right) : std::move(left);
}

Voucher aligned_signature(Call& call, const std::string& domain, const std::vector<dmarc::Identifier>& identifiers) {
    Voucher voucher;
    for (const auto& identifier : identifiers) {
        if (identifier.mechanism != dmarc::Mechanism::dkim) continue;
        const auto aligned = dmarc::alignment(call, domain, identifier);
        if (aligned == dmarc::Alignment::yes && identifier.is_confirmed)
            return {Voucher::Kind::signature, identifier.domain};
        if (aligned != dmarc::Alignment::no) voucher = {Voucher::Kind::unknown, identifier.domain};
    }
    return voucher;
}

/// Anyone can change a sealed message and seal it again. So a sealer's word counts only while the message is as it
/// signed it, or as the last of an unbroken line of trusted sealers did.
Voucher trusted_sealer(const arc::Validation& chain, const Strings& trusted, bool sender_will_do) {
    Voucher voucher;
    const arc::Hop* witness = nullptr;
    for (const auto& hop : chain.hops) {
        if (std::find(trusted.begin(), trusted.end(), hop.sealer) == trusted.end())
            witness = nullptr;
        else if (hop.saw_author || (sender_will_do && hop.saw_sender))
            witness = &hop;
        if (witness == nullptr || hop.message == arc::Status::fail || hop.message == arc::Status::none) continue;
        if (hop.message == arc::Status::pass && chain.status == arc::Status::pass)
            return {Voucher::Kind::sealer, witness->sealer};
        voucher = {Voucher::Kind::unknown, witness->sealer};
    }
    return voucher;
}

Voucher voucher_against_spf(Call& call, const Authenticity& facts, const Strings& trusted) {
    Voucher voucher;
    if (const auto author = facts.verification.authors.sole_domain())
        voucher = aligned_signature(call, *author, facts.identifiers);
    if (!voucher.holds())
        voucher = stronger(voucher, aligned_signature(call, facts.spf.sender.domain, facts.identifiers));
    return stronger(voucher, trusted_sealer(facts.verification.arc, trusted, true));
}

/// A sealer speaks for the author, and not for a stranger's domain in the author's name.
Voucher voucher_against_dmarc(const Authenticity& facts, const Strings& trusted) {
    const auto author = facts.verification.authors.sole_domain();
    if (facts.dmarc.result != dmarc::Result::fail || !author ||
        registered_domain(*author) != registered_domain(facts.dmarc.domain))
        return {};
    return trusted_sealer(facts.verification.arc, trusted, false);
}

} // namespace

const Authenticity& Authenticity::of(MessageCall& call, const DmarcSettings& settings, const spf::Checker& checker) {
    return call.remember<Authenticity>([&] {
        const auto& carried = call.standing().carried;
        const auto at_rcpt = spf::carried_outcome(carried, call.envelope());
        // A rule or a list that accepted the sender left SPF unasked.
        if (!at_rcpt) spf::ask_early(call, spf::sender_identity(call.envelope()).domain);
        Authenticity facts{observe_signatures(call)};
        facts.spf = at_rcpt ? *at_rcpt : checker.sender(call);
        facts.identifiers = identifiers_of(facts.verification, facts.spf);
        facts.dmarc = dmarc::evaluate(call, facts.verification.authors, facts.identifiers);
        facts.waiting = spf::waiting_fail(carried);
        if (facts.waiting) facts.against_spf = voucher_against_spf(call, facts, settings.trusted_sealers);
        facts.against_dmarc = voucher_against_dmarc(facts, settings.trusted_sealers);
        if (facts.against_dmarc.kind == Voucher::Kind::unknown && facts.dmarc.policy != dmarc::Policy::none)
            facts.dmarc = {.result = dmarc::Result::temperror,
                           .domain = facts.dmarc.domain,
                           .basis = format("a key that the trusted seal of {} needs could not be looked up",
                                           facts.against_dmarc.domain)};
        return facts;
    });
}

} // namespace wcsap
