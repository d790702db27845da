#include "wcsap/dmarc/tree_walk.h"

#include <algorithm>

namespace wcsap::dmarc {
namespace {

constexpr std::ptrdiff_t most_labels_above = 7;

/// The domain and those above it, eight at most (RFC 9989 4.10).
Strings walk_from(const std::string& domain) {
    Strings names{domain};
    auto labels_above = std::count(domain.begin(), domain.end(), '.');
    for (auto dot = domain.find('.'); dot != std::string::npos; dot = domain.find('.', dot + 1))
        if (labels_above-- <= most_labels_above) names.push_back(domain.substr(dot + 1));
    return names;
}

Discovery look_at(Call& call, const std::string& domain) {
    const auto& answer = call.lookup(record_question(domain));
    return {domain, record_in(answer), answer.unknown()};
}

/// A top-level domain is a public suffix whatever its record says, or all below it would align.
bool is_public_suffix(const Discovery& found) {
    return (found.record && found.record->role == Record::Role::public_suffix) || !contains(found.domain, ".");
}

std::string one_label_below(const std::string& suffix, const std::string& domain) {
    const auto dot = domain.rfind('.', domain.size() - suffix.size() - 2);
    return dot == std::string::npos ? domain : domain.substr(dot + 1);
}

struct Walk {
    std::string organization;
    /// The organization's record, else its public suffix's; or the look-up that failed.
    Discovery governing{};
};

Walk walk_tree(Call& call, const std::string& domain) {
    ask_for_walk(call, domain);
    Walk walk{domain};
    for (const auto& name : walk_from(domain)) {
        auto found = look_at(call, name);
        if (found.failed) return {domain, std::move(found)};
        if (!found.record) continue;
        if (is_public_suffix(found) && name != domain) {
            walk.organization = one_label_below(name, domain);
            if (walk.governing.domain != walk.organization) walk.governing = std::move(found);
            break;
        }
        const bool ends_walk = found.record->role != Record::Role::unstated;
        walk = {name, std::move(found)};
        if (ends_walk) break;
    }
    return walk;
}

} // namespace

DnsQuestion record_question(const std::string& domain) { return {"_dmarc." + domain, DnsType::txt}; }

std::optional<Record> record_in(const DnsAnswer& answer) {
    std::optional<Record> only;
    for (const auto& text : answer.records) {
        const auto record = Record::parse(text);
        if (record && only) return std::nullopt;
        if (record) only = record;
    }
    return only;
}

void ask_for_walk(Call& call, const std::string& domain) {
    for (const auto& name : walk_from(domain)) call.ask_early(record_question(name));
}

Discovery discover_policy(Call& call, const std::string& domain) {
    auto own = look_at(call, domain);
    return own.record || own.failed ? own : walk_tree(call, domain).governing;
}

std::optional<std::string> organizational_domain(Call& call, const std::string& domain) {
    auto walk = walk_tree(call, domain);
    return walk.governing.failed ? std::nullopt : std::optional(std::move(walk.organization));
}

} // namespace wcsap::dmarc
