#pragma once

#include "wcsap/config/settings.h"
#include "wcsap/config/text_file.h"
#include "wcsap/core/message_chain.h"

namespace wcsap {

/// Throws ConfigError.
std::shared_ptr<const MessageChain> load_message_chain(const Settings& settings, LoadContext& context);

/// Keeps that chain up with the settings and with its tests' own files.
class MessageTests {
public:
    /// Throws ConfigError.
    explicit MessageTests(const Settings& settings);

    /// A test whose file is broken stays as it was, and its error is given once.
    Strings refresh(const Settings& settings);
    [[nodiscard]] const std::shared_ptr<const MessageChain>& chain() const { return chain_; }

private:
    decltype(Settings::given) given_;
    LoadContext loaded_;
    std::shared_ptr<const MessageChain> chain_;
};

} // namespace wcsap
