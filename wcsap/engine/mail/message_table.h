#pragma once

#include "wcsap/config/settings.h"
#include "wcsap/config/text_file.h"
#include "wcsap/core/message_chain.h"

namespace wcsap {

struct MessageTestEntry {
    std::string_view name;
    MessageChain::Scope scope;
    /// Null if the settings turn the test off. Throws ConfigError.
    std::unique_ptr<MessageFilter> (*make)(const Settings&, LoadContext&);
    MessageChain::Kind kind = MessageChain::Kind::check;
};

/// Every test of a whole message, in the order in which they run.
std::vector<MessageTestEntry> all_message_tests();

} // namespace wcsap
