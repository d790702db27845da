#include "wcsap/engine/review/review.h"

#include "wcsap/config/units.h"
#include "wcsap/core/format.h"
#include "wcsap/engine/daemon_requirements.h"
#include "wcsap/engine/review/topics.h"

#include <algorithm>

namespace wcsap {
namespace {

void remark_on_units(const Settings& settings, Strings& remarks) {
    for (const auto& [key, value] : settings.given) {
        const auto& row = *find_setting(key);
        // Loading has warned of those.
        if (row.deletes) continue;
        if (const auto doubt = doubt_about_unit(row, value))
            remarks.push_back(format("{}: {} {} {}", settings.place_of(key), key, value, *doubt));
    }
}

} // namespace

Strings remarks_on(const Engine& engine) {
    const review::Setup setup(engine);
    auto all = engine.loaded().warnings;
    all.insert(all.end(), engine.loaded().remarks.begin(), engine.loaded().remarks.end());
    for (const auto& find_more : engine.loaded().reviews)
        for (auto& remark : find_more()) all.push_back(std::move(remark));
    remark_on_units(engine.settings(), all);
    for (const auto topic : {review::remark_on_order, review::remark_on_values, review::remark_on_dns_lists,
                             review::remark_on_routes, review::remark_on_effects})
        topic(setup, all);
    review::remark_on_content_rules(setup, engine.loaded(), all);
    review::remark_on_rights(setup, engine.loaded(), all);
    if (engine.settings().web.digest)
        for (auto& error : digest_errors(engine.settings())) all.push_back(std::move(error));
    // A list that two rules name is read twice.
    Strings remarks;
    for (auto& remark : all)
        if (std::find(remarks.begin(), remarks.end(), remark) == remarks.end()) remarks.push_back(std::move(remark));
    return remarks;
}

std::string enforcement_of(const Settings& settings) {
    if (settings.chain.monitor)
        return format("mail is only monitored: Monitor is on, so {}",
                      settings.gateway.listen ? "the gateway turns away only relay attempts and what breaks its limits"
                                              : "every sender is accepted");
    if (settings.chain.soft_reject)
        return "mail is only deferred: SoftReject is on, so a sender that fails a test gets a 4xx and tries again";
    return "mail is being refused: a sender that fails a test gets a 5xx";
}

std::shared_ptr<const Engine> load_naming_all_errors(const ConfigSource& source, LoadContext& context,
                                                     Engine::Indexes indexes) {
    LoadContext again{.drafts = context.drafts, .warnings = context.warnings, .keeps_going = true};
    try {
        return std::make_shared<const Engine>(source, context, indexes);
    } catch (const ConfigError&) {
        // In memory, because the index of a list that was read only in part must not be kept.
        const Engine partial(source, again, Engine::Indexes::in_memory);
        for (const auto& known : again.sources) context.watch(known.path);
        if (again.errors.empty()) throw; // It was mended just now.
        // After an error in these two, whatever wcsapd misses may be a mere consequence.
        const auto hides_a_need = [&](const std::string& error) {
            const auto& recipients = partial.settings().access.recipient_list;
            return error.starts_with("--set") || error.starts_with(source.file + ':') ||
                   error.starts_with(recipients + ':');
        };
        if (std::none_of(again.errors.begin(), again.errors.end(), hides_a_need))
            for (auto& error : daemon_errors(partial)) again.errors.push_back(std::move(error));
        throw SetupErrors(again.errors, remarks_on(partial));
    }
}

} // namespace wcsap
