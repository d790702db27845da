#include "wcsap/dmarc/evaluate.h"

#include "wcsap/core/domain.h"
#include "wcsap/core/format.h"
#include "wcsap/dmarc/tree_walk.h"

#include <algorithm>

namespace wcsap::dmarc {
namespace {

std::string_view last_two_labels(std::string_view domain) {
    const auto last_dot = domain.rfind('.');
    return last_dot == std::string_view::npos ? domain : domain.substr(domain.substr(0, last_dot).rfind('.') + 1);
}

Alignment align_by(Call& call, const Record& record, const std::string& domain, const Identifier& identifier) {
    if (identifier.domain == domain) return Alignment::yes;
    const bool is_strict = identifier.mechanism == Mechanism::dkim ? record.strict_dkim : record.strict_spf;
    if (is_strict || !may_align(domain, identifier.domain)) return Alignment::no;
    const auto organization = organizational_domain(call, domain);
    if (!organization) return Alignment::unknown;
    // A stranger's DNS is never asked, so its failure cannot lift a policy.
    if (!is_within(identifier.domain, *organization)) return Alignment::no;
    const auto other = organizational_domain(call, identifier.domain);
    return !other ? Alignment::unknown : other == organization ? Alignment::yes : Alignment::no;
}

Result result_for(Call& call, const Record& record, const std::string& domain,
                  const std::vector<Identifier>& identifiers) {
    const auto is_identical = [&](const Identifier& one) { return one.is_confirmed && one.domain == domain; };
    if (std::any_of(identifiers.begin(), identifiers.end(), is_identical)) return Result::pass;
    auto result = Result::fail;
    for (const auto& identifier : identifiers) {
        const auto aligned = align_by(call, record, domain, identifier);
        if (aligned == Alignment::yes && identifier.is_confirmed) return Result::pass;
        if (aligned != Alignment::no) result = Result::temperror;
    }
    return result;
}

Evaluation not_looked_up(const std::string& domain, std::string_view what) {
    return {.result = Result::temperror, .domain = domain, .basis = format("{} could not be looked up", what)};
}

Policy one_step_milder(Policy policy) { return policy == Policy::reject ? Policy::quarantine : Policy::none; }

Evaluation evaluate_domain(Call& call, const std::string& domain, const std::vector<Identifier>& identifiers) {
    const auto found = discover_policy(call, domain);
    const auto place = record_question(found.domain).name;
    if (found.failed) return not_looked_up(domain, place);
    if (!found.record) return {.domain = domain, .basis = "no DMARC record is published"};
    const auto& record = *found.record;
    if (!record.policy) return {.domain = domain, .basis = format("the record at {} has no valid policy", place)};
    const auto result = result_for(call, record, domain, identifiers);
    if (result == Result::temperror) return not_looked_up(domain, "a key or record that might give a pass");

    std::pair<std::string_view, Policy> tag{"p", *record.policy};
    if (found.domain != domain) {
        if (record.for_subdomains) tag = {"sp", *record.for_subdomains};
        if (result == Result::fail && record.for_missing_subdomains.value_or(tag.second) != tag.second) {
            const auto& answer = call.lookup({domain, DnsType::a});
            if (answer.unknown()) return not_looked_up(domain, domain);
            if (answer.status == DnsStatus::no_domain) tag = {"np", record.for_missing_subdomains.value_or(tag.second)};
        }
    }
    // pct spoke only of mail that fails.
    const bool is_lowered = record.is_test || (record.is_partial && result == Result::fail);
    const std::string_view lowering = record.is_test ? ", lowered by t=y" : ", lowered by pct";
    return {result, domain, is_lowered ? one_step_milder(tag.second) : tag.second,
            format("{}={} at {}{}", tag.first, policy_names.of(tag.second), place, is_lowered ? lowering : "")};
}

/// A policy that acts outranks a failed look-up, which outranks one that does not.
int sternness(const Evaluation& evaluation) {
    if (evaluation.policy) return 1 + 2 * static_cast<int>(*evaluation.policy);
    return evaluation.result == Result::temperror ? 2 : 0;
}

/// Only what keeps mail from the inbox, or might have, counts here.
int harm(const Evaluation& evaluation) {
    const bool acts = evaluation.result == Result::fail && evaluation.policy != Policy::none;
    return acts || evaluation.result == Result::temperror ? sternness(evaluation) : 0;
}

/// A reader may take a domain in the name for the author's, so its policy applies unless it is confirmed too.
Evaluation evaluate_with_strays(Call& call, const std::string& domain, const Strings& strays,
                                const std::vector<Identifier>& identifiers) {
    auto worst = evaluate_domain(call, domain, identifiers);
    for (const auto& stray : strays) {
        auto evaluation = evaluate_domain(call, stray, identifiers);
        if (harm(evaluation) <= harm(worst)) continue;
        worst = std::move(evaluation);
        worst.basis += format("; it stands in the name beside an address at {}", domain);
    }
    return worst;
}

} // namespace

void ask_early(Call& call, const std::string& domain, const Strings& others) {
    call.ask_early(record_question(domain), [&call, domain](const DnsAnswer& answer) {
        if (!answer.unknown() && !record_in(answer)) ask_for_walk(call, domain);
    });
    for (const auto& other : others) {
        if (other == domain || !may_align(domain, other)) continue;
        ask_for_walk(call, domain);
        ask_for_walk(call, other);
    }
}

bool may_align(std::string_view left, std::string_view right) {
    return last_two_labels(left) == last_two_labels(right);
}

Alignment alignment(Call& call, const std::string& domain, const Identifier& identifier) {
    if (identifier.domain == domain) return Alignment::yes;
    if (!may_align(domain, identifier.domain)) return Alignment::no;
    const auto found = discover_policy(call, domain);
    if (found.record) return align_by(call, *found.record, domain, identifier);
    if (registered_domain(domain) != registered_domain(identifier.domain)) return Alignment::no;
    return found.failed ? Alignment::unknown : Alignment::yes;
}

Evaluation evaluate(Call& call, const Authors& authors, const std::vector<Identifier>& identifiers) {
    if (const auto domain = authors.sole_domain())
        return evaluate_with_strays(call, *domain, authors.strays, identifiers);
    if (authors.is_excessive) // Otherwise padding could hide the domain that has a policy.
        return {Result::fail, authors.domains.empty() ? "" : authors.domains.front(), Policy::reject,
                "the From header is too long, or has too many domains, to look each one up"};
    std::optional<Evaluation> sternest;
    for (const auto& domain : authors.domains) {
        auto evaluation = evaluate_domain(call, domain, {});
        if (!sternest || sternness(evaluation) > sternness(*sternest)) sternest = std::move(evaluation);
    }
    if (!sternest) return {.result = Result::permerror, .basis = "the message has no From header with a domain"};
    sternest->basis += "; a message with several From headers or authors' domains never passes";
    return *sternest;
}

} // namespace wcsap::dmarc
