#include "wcsap/engine/engine.h"

#include "filters/access/access_filter.h"
#include "wcsap/core/format.h"
#include "wcsap/engine/test_table.h"

#include <algorithm>

namespace wcsap {
namespace {

std::shared_ptr<const AccessLists> load_access(const Settings& settings, LoadContext& context,
                                               Engine::Indexes indexes) {
    if (indexes == Engine::Indexes::on_disk) context.index_folder = settings.general.state_folder + "/lists-v1";
    return std::make_shared<const AccessLists>(settings.access, personal_access_file(settings.general.data_folder),
                                               context);
}

Chain make_chain(const TestParts& parts) {
    const auto tests = all_tests(parts.settings);
    std::vector<Chain::Link> links;
    if (!parts.access->empty()) links.push_back({"ACCESS", std::make_unique<AccessFilter>(parts.access, parts.spf)});
    for (const auto& name : parts.settings.general.checking_order)
        for (const auto& test : tests)
            if (test.name == name && test.enabled) links.push_back({name, test.make(parts)});
    return {std::move(links), parts.settings.chain};
}

} // namespace

Engine::Engine(ConfigSource source, LoadContext& context, Indexes indexes)
    : source_(std::move(source)), settings_(load_settings(source_, context)),
      access_(load_access(settings_, context, indexes)),
      spf_(std::make_shared<const spf::Checker>(settings_.spf.local_records, context)),
      chain_(make_chain({settings_, context, access_, spf_})), context_(context) {}

Strings Engine::review() const {
    Strings remarks;
    const auto& order = settings_.general.checking_order;
    for (const auto& test : all_tests(settings_)) {
        const auto key = format("Enable{}Check", test.name);
        const bool ordered = std::find(order.begin(), order.end(), test.name) != order.end();
        if (test.enabled && !ordered && settings_.was_given(key))
            remarks.push_back(format("{} is True, but {} is not in CheckingOrder and does not run", key, test.name));
        if (!test.enabled && ordered && !settings_.was_given(key))
            remarks.push_back(format("{} is in CheckingOrder, but does not run without {} True", test.name, key));
    }
    for (const auto& [key, response] : {std::pair{"rescode_connect", settings_.cbv.on_connect},
                                        {"rescode_spf_temperror", settings_.spf.on_temperror}})
        if (response.action == Action::reject)
            remarks.push_back(format("{} {} is given as 451: not finding out never rejects", key, response.code));
    for (const auto& [key, response] : {std::pair{"rescode_welcome", settings_.cbv.on_welcome},
                                        {"rescode_helo", settings_.cbv.on_helo},
                                        {"rescode_from", settings_.cbv.on_from},
                                        {"rescode_rcpt_fail", settings_.cbv.on_rcpt_fail}})
        if (response.action == Action::reject)
            remarks.push_back(format("{} {} rejects real senders whose servers refuse our probes", key, response.code));
    return remarks;
}

} // namespace wcsap
