#include "wcsap/arc/chain.h"

#include "wcsap/authres/field.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/format.h"
#include "wcsap/dkim/verify.h"

#include <algorithm>
#include <utility>

namespace wcsap::arc {
namespace {

using dkim::Outcome;

/// The chain needs only the newest message signature. Older ones show whether later hops changed the message.
constexpr std::size_t most_message_signatures = 5;

std::size_t first_with_message_checked(const Sets& chain) {
    return chain.sets.size() - std::min(chain.sets.size(), most_message_signatures);
}

Status status_of(Outcome outcome) {
    if (outcome == Outcome::key_unknown) return Status::temperror;
    return outcome == Outcome::verified ? Status::pass : Status::fail;
}

/// A seal covers all sets up to its own (RFC 8617 5.1.1), so one running hash serves every seal.
std::vector<dkim::Digest> seal_digests(const Sets& chain) {
    std::vector<dkim::Digest> digests;
    dkim::Sha256 sealed;
    std::string text;
    const auto add = [&](RawField field) {
        dkim::append_canonical(text, field, dkim::Form::relaxed);
        text += "\r\n";
    };
    for (const auto& set : chain.sets) {
        add(set.results);
        add(set.message_signature.field);
        sealed.add(std::exchange(text, {}));
        if (!set.seal.fault) set.seal.append_unsigned(text);
        digests.push_back(sealed.digest(std::exchange(text, {})));
        add(set.seal.field);
    }
    return digests;
}

/// The domain of the first of these properties that the result has.
std::optional<std::string> domain_in(const authres::MethodResult& result,
                                     std::initializer_list<std::string_view> names) {
    for (const auto name : names)
        if (const auto value = result.find(name)) return canonical_name(value->substr(value->rfind('@') + 1));
    return std::nullopt;
}

bool are_kin(const std::string& left, const std::string& right) {
    return !left.empty() && !right.empty() && registered_domain(left) == registered_domain(right);
}

/// A pass for some other domain is what a forger gets at a forwarder, so the domain must be the claimed one.
Hop hop_of(const Set& set, const Claim& claim) {
    Hop hop{set.seal.domain};
    bool saw_dmarc_fail = false;
    for (const auto& result : authres::Field::parse(set.results_text).results) {
        saw_dmarc_fail = saw_dmarc_fail || (result.method == "dmarc" && result.result == "fail");
        if (result.result != "pass") continue;
        std::string domain;
        if (result.method == "dmarc") domain = domain_in(result, {"header.from"}).value_or(claim.author_domain);
        if (result.method == "dkim") domain = domain_in(result, {"header.d", "header.i"}).value_or("");
        if (result.method == "spf") domain = domain_in(result, {"smtp.mailfrom", "smtp.mfrom"}).value_or("");
        hop.saw_author = hop.saw_author || are_kin(domain, claim.author_domain);
        hop.saw_sender = hop.saw_sender || are_kin(domain, claim.sender_domain);
    }
    hop.saw_author = hop.saw_author && !saw_dmarc_fail;
    return hop;
}

} // namespace

void prepare(Call& call, const Sets& chain, dkim::SignedMessage& message) {
    for (std::size_t i = chain.sets.size(); i-- > 0;) {
        if (i >= first_with_message_checked(chain)) dkim::prepare(call, message, chain.sets[i].message_signature);
        dkim::ask_for_key(call, chain.sets[i].seal);
    }
}

Validation validate(Call& call, const Sets& chain, const dkim::SignedMessage& message, const Claim& claim) {
    if (!chain.fault.empty()) return {Status::fail, chain.fault};
    if (chain.sets.empty()) return {};
    Validation validation{Status::pass};
    const auto holds = [&](Outcome outcome, std::string_view what, std::size_t index, const dkim::Signature& by) {
        if (outcome == Outcome::verified) return true;
        validation = {status_of(outcome), format("{} {} of {}: {}", what, index + 1, by.domain, reason_of(outcome))};
        return validation.status != Status::fail;
    };
    const auto newest = chain.sets.size() - 1;
    const auto& newest_signature = chain.sets.back().message_signature;
    const auto newest_outcome = dkim::verify(call, message, newest_signature);
    if (!holds(newest_outcome, "message signature", newest, newest_signature)) return validation;
    const auto digests = seal_digests(chain);
    for (std::size_t i = chain.sets.size(); i-- > 0;) {
        const auto& seal = chain.sets[i].seal;
        if (!holds(dkim::verify_digest(call, seal, digests[i]), "seal", i, seal)) return validation;
    }
    for (std::size_t i = 0; i < chain.sets.size(); ++i) {
        auto& hop = validation.hops.emplace_back(hop_of(chain.sets[i], claim));
        if (i >= first_with_message_checked(chain))
            hop.message =
                status_of(i == newest ? newest_outcome : dkim::verify(call, message, chain.sets[i].message_signature));
    }
    return validation;
}

} // namespace wcsap::arc
