#include "filters/message/dmarc/verification.h"

#include "wcsap/core/domain.h"
#include "wcsap/core/format.h"

#include <span>

namespace wcsap {
namespace {

constexpr std::string_view words_version = "v1";
using WordParts = std::span<const std::string_view>;

bool read_from_word(WordParts parts, dmarc::Authors& authors) {
    if (parts.size() != 3) return false;
    for (const auto domain : tokens(parts[2], ",")) {
        if (parse_domain(domain) != domain) return false;
        authors.domains.emplace_back(domain);
    }
    authors.has_field = parts[0] != "0";
    authors.has_several_fields = parts[0] == "several";
    authors.is_excessive = parts[1] == "cut";
    authors.has_unreadable = parts[1] == "unreadable";
    return true;
}

bool read_dkim_word(WordParts parts, std::vector<Verification::Signature>& signatures) {
    const auto outcome = parts.size() == 3 ? dkim::outcome_names.find(parts[0]) : std::nullopt;
    if (!outcome || (!parts[1].empty() && parse_domain(parts[1]) != parts[1])) return false;
    signatures.push_back({*outcome, std::string(parts[1]), std::string(parts[2])});
    return true;
}

bool read_hop_word(WordParts parts, std::vector<arc::Hop>& hops) {
    const auto message = parts.size() == 4 ? arc::status_names.find(parts[1]) : std::nullopt;
    if (message) hops.push_back({std::string(parts[0]), *message, parts[2] == "from", parts[3] == "sender"});
    return message.has_value();
}

bool read_word(std::string_view word, Verification& into) {
    const auto all_parts = split(word, '/');
    const auto kind = all_parts.front();
    const auto parts = WordParts(all_parts).subspan(1);
    if (parts.empty()) return false;
    if (kind == "from") return read_from_word(parts, into.authors);
    if (kind == "stray") {
        const auto& known = into.authors.domains;
        into.authors.strays.emplace_back(parts[0]);
        return std::find(known.begin(), known.end(), parts[0]) != known.end();
    }
    if (kind == "dkim") return read_dkim_word(parts, into.signatures);
    if (kind == "hop") return read_hop_word(parts, into.arc.hops);
    if (kind == "untried") {
        into.untried = static_cast<std::size_t>(parse_integer(parts[0]).value_or(0));
        return all_digits(parts[0]);
    }
    const auto status = arc::status_names.find(parts[0]);
    if (kind != "arc" || !status) return false;
    into.arc.status = *status;
    into.arc.fault = parts.size() > 1 ? parts[1] : "";
    return true;
}

} // namespace

Strings Verification::words() const {
    const auto* fields = authors.has_several_fields ? "several" : authors.has_field ? "1" : "0";
    const auto* extent = authors.is_excessive ? "cut" : authors.has_unreadable ? "unreadable" : "all";
    Strings words{std::string(words_version), format("from/{}/{}/{}", fields, extent, join(authors.domains, ","))};
    for (const auto& domain : authors.strays) words.push_back("stray/" + domain);
    for (const auto& [outcome, domain, selector] : signatures)
        words.push_back(format("dkim/{}/{}/{}", dkim::outcome_names.of(outcome), domain, selector));
    if (untried > 0) words.push_back(format("untried/{}", untried));
    if (arc.status != arc::Status::none)
        words.push_back(format("arc/{}/{}", arc::status_names.of(arc.status), arc.fault));
    for (const auto& hop : arc.hops)
        words.push_back(format("hop/{}/{}/{}/{}", hop.sealer, arc::status_names.of(hop.message),
                               hop.saw_author ? "from" : "-", hop.saw_sender ? "sender" : "-"));
    return words;
}

std::optional<Verification> Verification::from_words(const Strings& words) {
    if (words.empty() || words.front() != words_version) return std::nullopt;
    Verification verification;
    for (const auto& word : std::span(words).subspan(1))
        if (!read_word(word, verification)) return std::nullopt;
    return verification;
}

} // namespace wcsap
