#include "wcsap/engine/test_table.h"

#include "filters/client/client.h"
#include "filters/domain/domain.h"
#include "filters/grey/grey.h"
#include "filters/helo/helo.h"
#include "filters/match/match.h"
#include "filters/openrelay/openrelay.h"
#include "filters/rdns/rdns.h"
#include "filters/sapcbv/sapcbv.h"
#include "filters/sapfilter/sapfilter.h"
#include "filters/saprbl/saprbl.h"
#include "filters/sapspf/sapspf.h"
#include "wcsap/core/format.h"

namespace wcsap {
namespace {

template <class Test, class... Arguments> std::unique_ptr<Filter> make(Arguments&&... arguments) {
    return std::make_unique<Test>(std::forward<Arguments>(arguments)...);
}

std::vector<rules::Rule> load_rules(const Settings& settings, LoadContext& context) {
    const auto& path = settings.rules.file;
    if (path.empty()) return {};
    if (!context.watch(path) && context.draft_of(path) == nullptr && !settings.was_given("FilterList")) {
        context.warnings.push_back(format("{} does not exist, so there are no rules", path));
        return {};
    }
    return rules::parse_rules(context.read_text(path), path, context);
}

int lowest_threshold(const ChainSettings& chain) {
    int lowest = 0;
    for (const int points : {chain.score_defer, chain.score_quarantine, chain.score_reject})
        if (points > 0 && (lowest == 0 || points < lowest)) lowest = points;
    return lowest;
}

std::unique_ptr<Filter> make_rules_filter(const TestParts& parts) {
    auto filter = std::make_unique<SapFilter>(load_rules(parts.settings, parts.context), parts.spf);
    parts.context.reviews.push_back(
        filter->reviewer(parts.settings.rules.file, lowest_threshold(parts.settings.chain)));
    return filter;
}

std::unique_ptr<Filter> make_grey_filter(const TestParts& parts) {
    const auto& grey = parts.settings.grey;
    return make<GreyFilter>(grey, parts.settings.probe, parts.spf, ExemptClients(grey.exempt_lists, parts.context));
}

} // namespace

std::vector<TestEntry> all_tests(const Settings& settings) {
    using Parts = const TestParts&;
    const auto& host = settings.host_tests;
    return {
        {"FLT", settings.rules.enabled, make_rules_filter},
        {"RBL", settings.rbl.enabled, [](Parts p) { return make<SapRbl>(p.settings.rbl); }},
        {"SPF", settings.spf.enabled,
         [](Parts p) { return make<SapSpf>(p.settings.spf, p.spf, p.settings.dmarc.enabled); }},
        {"CBV", settings.cbv.enabled, [](Parts p) { return make<SapCbv>(p.settings.cbv, p.settings.probe, p.spf); }},
        {"HELO", settings.helo.enabled,
         [](Parts p) { return make<HeloFilter>(p.settings.helo, p.access, p.spf, p.settings.dmarc.enabled); }},
        {"RDNS", host.rdns_enabled, [](Parts p) { return make<RdnsFilter>(p.settings.host_tests); }},
        {"CLIENT", host.client_enabled, [](Parts p) { return make<ClientFilter>(p.settings.host_tests, p.spf); }},
        {"OPENRELAY", host.open_relay_enabled,
         [](Parts p) { return make<OpenRelayFilter>(p.settings.host_tests, p.settings.probe); }},
        {"DOMAIN", host.domain_enabled,
         [](Parts p) { return make<DomainFilter>(p.settings.host_tests, p.settings.probe.allow_private, p.spf); }},
        {"MATCH", host.match_enabled, [](Parts p) { return make<MatchFilter>(p.settings.host_tests, p.spf); }},
        {"GREY", settings.grey.enabled, make_grey_filter},
    };
}

} // namespace wcsap
