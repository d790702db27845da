#pragma once

#include "filters/access/access_lists.h"
#include "filters/sapspf/checker.h"
#include "wcsap/config/settings_reader.h"
#include "wcsap/core/chain.h"

namespace wcsap {

/// Settings, rules and lists, loaded and checked. It does not change, and reaches no network, store or log by itself.
class Engine {
public:
    enum class Indexes { on_disk, in_memory };

    /// Throws ConfigError. `context` may bring warnings and drafts; it learns which files were read, also on failure.
    Engine(ConfigSource source, LoadContext& context, Indexes indexes = Indexes::on_disk);

    [[nodiscard]] const ConfigSource& source() const { return source_; }
    [[nodiscard]] const Settings& settings() const { return settings_; }
    [[nodiscard]] const Chain& chain() const { return chain_; }
    [[nodiscard]] const AccessLists& access() const { return *access_; }
    [[nodiscard]] const spf::Checker& spf() const { return *spf_; }
    /// The files that were read, and the warnings about them.
    [[nodiscard]] const LoadContext& loaded() const { return context_; }
    /// For check-config: remarks on settings that are valid but likely mistakes.
    [[nodiscard]] Strings review() const;

private:
    ConfigSource source_;
    Settings settings_;
    std::shared_ptr<const AccessLists> access_;
    std::shared_ptr<const spf::Checker> spf_;
    Chain chain_;
    LoadContext context_;
};

} // namespace wcsap
