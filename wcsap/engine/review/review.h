#pragma once

#include "wcsap/core/errors.h"
#include "wcsap/engine/engine.h"

/// Whether a set-up makes sense. check-config, wcsapd, doctor and the web's preview all say what is said here.
namespace wcsap {

/// Every warning and remark on the settings, rules and lists, each with its place. It is too slow for each call.
Strings remarks_on(const Engine& engine);

/// One sentence on whether mail is refused, only deferred, or only monitored.
std::string enforcement_of(const Settings& settings);

/// All that is wrong with a set-up that cannot be used.
struct SetupErrors : ConfigError {
    SetupErrors(Strings all_errors, Strings all_remarks)
        : ConfigError(join(all_errors, "; ")), errors(std::move(all_errors)), remarks(std::move(all_remarks)) {}

    Strings errors;
    Strings remarks;
};

/// Loads as Engine does, but does not stop at the first error. Throws SetupErrors, or ConfigError if the settings file
/// cannot be read.
std::shared_ptr<const Engine> load_naming_all_errors(const ConfigSource& source, LoadContext& context,
                                                     Engine::Indexes indexes = Engine::Indexes::on_disk);

} // namespace wcsap
