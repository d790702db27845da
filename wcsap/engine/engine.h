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
    Engine(const ConfigSource& source, LoadContext& context, Indexes indexes = Indexes::on_disk);
    /// After an error it gives a stand-in that is not whole: the settings that are sound, without rules and lists. That
    /// is enough to honour Monitor and to find the log. Throws ConfigError only if the settings file cannot be read.
    static Engine whole_or_stand_in(const ConfigSource& source, LoadContext& context, Indexes indexes);

    [[nodiscard]] const ConfigSource& source() const { return source_; }
    [[nodiscard]] const Settings& settings() const { return settings_; }
    [[nodiscard]] const Chain& chain() const { return chain_; }
    [[nodiscard]] const AccessLists& access() const { return *access_; }
    [[nodiscard]] const spf::Checker& spf() const { return *spf_; }
    /// The files that were read, and the warnings about them.
    [[nodiscard]] const LoadContext& loaded() const { return context_; }
    /// False if loading met errors and went on. Then its chain is not what the postmaster wrote, and must not judge.
    [[nodiscard]] bool is_whole() const { return context_.errors.empty(); }

private:
    Engine(ConfigSource source, Settings settings, LoadContext& context, Indexes indexes);

    ConfigSource source_;
    Settings settings_;
    std::shared_ptr<const AccessLists> access_;
    std::shared_ptr<const spf::Checker> spf_;
    Chain chain_;
    LoadContext context_;
};

} // namespace wcsap
