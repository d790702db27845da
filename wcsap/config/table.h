#pragma once

#include "wcsap/config/kinds.h"
#include "wcsap/config/settings.h"

#include <span>

namespace wcsap {

/// One row of the table of settings, which feeds the parser, the reference and the man page.
struct SettingSpec {
    std::string_view key;
    std::string_view default_text;
    std::string_view help;
    std::string_view kind;
    bool repeats;
    bool is_path;
    bool is_secret;
    /// These three are as in kinds::Kind. `disclose` may be null, and throws BadValue.
    kinds::Disclosure (*disclose)(std::string_view value);
    Millis bare_unit;
    bool deletes;
    /// `append` adds to a repeating key's list; otherwise the value is replaced.
    void (*assign)(Settings&, kinds::Written, bool append);
};

struct SettingGroup {
    std::string_view title;
    std::span<const SettingSpec> rows;
};

template <class Kind, auto Section, auto Member>
constexpr SettingSpec setting(std::string_view key, std::string_view default_text, std::string_view help) {
    const auto assign = [](Settings& settings, kinds::Written written, [[maybe_unused]] bool append) {
        auto value = Kind::parse(written);
        auto& target = (settings.*Section).*Member;
        if constexpr (Kind::repeats)
            if (append && !value.empty()) value.insert(value.begin(), target.begin(), target.end());
        target = std::move(value);
    };
    return {key,           default_text,    help,           Kind::label,     Kind::repeats,
            Kind::is_path, Kind::is_secret, Kind::disclose, Kind::bare_unit, Kind::deletes,
            assign};
}

/// The whole table. Each group's rows are in sections/.
std::vector<SettingGroup> setting_groups();
const SettingSpec* find_setting(std::string_view key);

SettingGroup general_settings();
SettingGroup rule_settings();
SettingGroup rbl_settings();
SettingGroup spf_settings();
SettingGroup dmarc_settings();
SettingGroup cbv_settings();
SettingGroup helo_settings();
SettingGroup host_test_settings();
SettingGroup grey_settings();
SettingGroup access_settings();
SettingGroup daemon_settings();
SettingGroup gateway_settings();
SettingGroup web_settings();

} // namespace wcsap
