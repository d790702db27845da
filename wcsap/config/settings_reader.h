#pragma once

#include "wcsap/config/settings.h"
#include "wcsap/config/text_file.h"

namespace wcsap {

/// Where settings come from.
struct ConfigSource {
    /// Empty: only defaults and overrides, with paths from the working folder.
    std::string file{};
    /// `Key=Value` each. They act as further lines, except that they start a list key afresh.
    Strings overrides{};

    /// Takes `named`, else $WCSAP_CONFIG, else a trustworthy ./wcsap.ini, else the installed file, else a
    /// trustworthy ./wcsap/wcsap.ini. Throws ConfigError if there is none and no override either.
    static ConfigSource locate(const std::string& named, Strings overrides, Strings& warnings);
};

/// Throws ConfigError.
Settings load_settings(const ConfigSource& source, LoadContext& context);
/// The same for the file's decoded text.
Settings parse_settings(std::string_view text, const ConfigSource& source, Strings& warnings);

} // namespace wcsap
