#include "wcsap/engine/engine.h"

#include "filters/access/access_filter.h"
#include "wcsap/core/errors.h"
#include "wcsap/engine/test_table.h"

namespace wcsap {
namespace {

std::shared_ptr<const AccessLists> load_access(const Settings& settings, LoadContext& context,
                                               Engine::Indexes indexes) try {
    if (indexes == Engine::Indexes::on_disk) context.index_folder = settings.general.state_folder + "/lists-v1";
    return std::make_shared<const AccessLists>(settings.access, personal_access_file(settings.general.data_folder),
                                               context);
} catch (const ConfigError& fault) {
    context.fail(fault.what());
    return std::make_shared<const AccessLists>(AccessSettings{}, "", context);
}

std::shared_ptr<const spf::Checker> load_spf(const Settings& settings, LoadContext& context) try {
    return std::make_shared<const spf::Checker>(settings.spf.local_records, context);
} catch (const ConfigError& fault) {
    context.fail(fault.what());
    return std::make_shared<const spf::Checker>("", context);
}

Chain make_chain(const TestParts& parts) {
    const auto tests = all_tests(parts.settings);
    std::vector<Chain::Link> links;
    if (!parts.access->empty()) links.push_back({"ACCESS", std::make_unique<AccessFilter>(parts.access, parts.spf)});
    for (const auto& name : parts.settings.general.checking_order)
        for (const auto& test : tests)
            if (test.name == name && test.enabled)
                parts.context.attempt([&] { links.push_back({name, test.make(parts)}); });
    return {std::move(links), parts.settings.chain};
}

/// A gateway cannot tell its own mail from relaying without it. Empty if it has an error.
std::string sound_recipient_list(const Settings& settings) try {
    LoadContext context;
    const auto& path = settings.access.recipient_list;
    if (!path.empty()) List::open(path, AccessEntry::format, context);
    return path;
} catch (const ConfigError&) {
    return "";
}

} // namespace

Engine::Engine(const ConfigSource& source, LoadContext& context, Indexes indexes)
    : Engine(source, load_settings(source, context), context, indexes) {}

Engine::Engine(ConfigSource source, Settings settings, LoadContext& context, Indexes indexes)
    : source_(std::move(source)), settings_(std::move(settings)), access_(load_access(settings_, context, indexes)),
      spf_(load_spf(settings_, context)), chain_(make_chain({settings_, context, access_, spf_})), context_(context) {}

Engine Engine::whole_or_stand_in(const ConfigSource& source, LoadContext& context, Indexes indexes) {
    auto earlier_warnings = context.warnings;
    try {
        return {source, context, indexes};
    } catch (const ConfigError& fault) {
        // The sources stay, so that a change to the broken one is noticed.
        context = {.warnings = std::move(earlier_warnings), .sources = context.sources, .keeps_going = true};
        auto settings = load_settings(source, context);
        if (context.errors.empty()) context.fail(fault.what());
        settings.general.checking_order.clear();
        auto recipients = settings.gateway.listen && settings.chain.monitor ? sound_recipient_list(settings) : "";
        settings.access = {};
        settings.access.recipient_list = std::move(recipients);
        settings.spf.local_records.clear();
        return {source, std::move(settings), context, Indexes::in_memory};
    }
}

} // namespace wcsap
