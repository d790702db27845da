#include "wcsap/engine/mail/message_tests.h"

#include "wcsap/core/errors.h"
#include "wcsap/engine/mail/message_table.h"

namespace wcsap {
namespace {

using MakeFilter = std::function<std::shared_ptr<const MessageFilter>(const MessageTestEntry&)>;

std::shared_ptr<const MessageChain> chain_of(const Settings& settings, const MakeFilter& make) {
    std::vector<MessageChain::Link> links;
    for (const auto& test : all_message_tests())
        if (auto filter = make(test))
            links.push_back({std::string(test.name), test.scope, std::move(filter), test.kind});
    return std::make_shared<const MessageChain>(std::move(links), settings.chain);
}

} // namespace

std::shared_ptr<const MessageChain> load_message_chain(const Settings& settings, LoadContext& context) {
    return chain_of(settings, [&](const auto& test) { return test.make(settings, context); });
}

MessageTests::MessageTests(const Settings& settings)
    : given_(settings.given), chain_(load_message_chain(settings, loaded_)) {}

Strings MessageTests::refresh(const Settings& settings) {
    if (settings.given == given_ && !loaded_.sources_changed()) return {};
    given_ = settings.given;
    loaded_ = {};
    Strings errors;
    chain_ = chain_of(settings, [&](const auto& test) -> std::shared_ptr<const MessageFilter> {
        try {
            return test.make(settings, loaded_);
        } catch (const ConfigError& fault) {
            errors.emplace_back(fault.what());
        }
        for (const auto& link : chain_->links())
            if (link.name == test.name) return link.filter;
        return nullptr;
    });
    return errors;
}

} // namespace wcsap
