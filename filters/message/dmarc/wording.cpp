#include "filters/message/dmarc/wording.h"

#include "filters/message/dmarc/verifier.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/format.h"

namespace wcsap {
namespace {

Finding signature_finding(const Verification::Signature& signature) {
    const auto shown = [](const std::string& tag) { return tag.empty() ? "?" : tag; };
    return {.code = format("dkim.{}", result_of(signature.outcome)),
            .detail = format("d={} s={}: {}", shown(signature.domain), shown(signature.selector),
                             reason_of(signature.outcome)),
            .uncertain = signature.outcome == dkim::Outcome::key_unknown};
}

std::string hop_text(const arc::Hop& hop) {
    const auto* seen = hop.saw_author   ? "saw the From domain pass"
                       : hop.saw_sender ? "saw the envelope's sender pass"
                                        : "saw neither the From domain nor the sender pass";
    return format("{}, which {}{}", hop.sealer, seen, hop.message == arc::Status::fail ? " (changed since)" : "");
}

Finding chain_finding(const arc::Validation& chain) {
    Strings hops;
    for (const auto& hop : chain.hops) hops.push_back(hop_text(hop));
    return {.code = format("arc.{}", arc::status_names.of(chain.status)),
            .detail = chain.fault.empty() ? "sealed by " + join(hops, "; then by ") : chain.fault,
            .uncertain = chain.status == arc::Status::temperror};
}

Finding alignment_finding(Call& call, const std::string& author, const dmarc::Identifier& identifier) {
    constexpr auto codes = enum_names<dmarc::Alignment>("dmarc.unaligned", "dmarc.aligned", "dmarc.alignment_unknown");
    constexpr auto verbs = enum_names<dmarc::Alignment>("is not", "is", "may be");
    const auto aligned = dmarc::alignment(call, author, identifier);
    return {.code = std::string(codes.of(aligned)),
            .detail = format("{} {} {} aligned with the From domain {}",
                             identifier.mechanism == dmarc::Mechanism::spf ? "the SPF pass for" : "the signature of",
                             identifier.domain, verbs.of(aligned), author)};
}

void add_result(authres::Field& field, std::string method, std::string_view result,
                std::vector<authres::Property> properties = {}) {
    std::erase_if(properties, [](const auto& property) { return property.value.empty(); });
    field.results.push_back({std::move(method), std::string(result), std::move(properties)});
}

} // namespace

void report_grounds(Call& call, const Authenticity& facts) {
    const auto& found = facts.verification;
    if (found.signatures.empty()) call.report({.code = "dkim.none", .detail = "the message is not signed"});
    for (const auto& signature : found.signatures) call.report(signature_finding(signature));
    if (found.untried > 0)
        call.report({.code = "dkim.untried",
                     .detail = format("{} more were not tried: the limit is {}, the aligned ones first", found.untried,
                                      Verifier::most_signatures)});
    if (found.arc.status != arc::Status::none) call.report(chain_finding(found.arc));
    const auto author = found.authors.sole_domain();
    for (const auto& identifier : facts.identifiers)
        if (author && identifier.is_confirmed) call.report(alignment_finding(call, *author, identifier));
}

Finding dmarc_finding(const Authenticity& facts) {
    const auto& [result, domain, policy, basis] = facts.dmarc;
    Finding finding{.code = format("dmarc.{}", dmarc::result_names.of(result)),
                    .detail = domain.empty() ? basis : format("{}: {}", domain, basis),
                    .uncertain = result == dmarc::Result::temperror};
    if (result != dmarc::Result::fail) return finding;
    const auto& authors = facts.verification.authors;
    const auto* fault = authors.sole_domain() ? "neither SPF nor a signature confirms it" : "not as the only author";
    finding.text = authors.is_excessive ? "the From header is too long to be checked"
                                        : format("the From header names {}, but {}, and its DMARC policy is {}", domain,
                                                 fault, dmarc::policy_names.of(policy.value_or(dmarc::Policy::none)));
    finding.detail = format("{} ({})", finding.text, basis);
    return finding;
}

authres::Field results_field(std::string authserv_id, const Authenticity& facts) {
    authres::Field field{std::move(authserv_id)};
    add_result(field, "spf", name_of(facts.spf.result),
               {{"smtp.mailfrom", parse_domain(facts.spf.sender.domain).value_or("")}});
    if (facts.verification.signatures.empty()) add_result(field, "dkim", "none");
    for (const auto& [outcome, domain, selector] : facts.verification.signatures)
        add_result(field, "dkim", result_of(outcome), {{"header.d", domain}, {"header.s", selector}});
    add_result(field, "arc", arc::status_names.of(facts.verification.arc.status));
    const auto& [result, domain, policy, basis] = facts.dmarc;
    const auto shown_policy = result == dmarc::Result::fail && policy ? dmarc::policy_names.of(*policy) : "";
    add_result(field, "dmarc", dmarc::result_names.of(result),
               {{"header.from", domain}, {"policy.dmarc", std::string(shown_policy)}});
    return field;
}

} // namespace wcsap
