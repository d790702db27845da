#include "wcsap/config/table.h"

namespace wcsap {

std::vector<SettingGroup> setting_groups() {
    return {
        general_settings(), rule_settings(),    rbl_settings(),       spf_settings(),  dmarc_settings(),
        cbv_settings(),     helo_settings(),    host_test_settings(), grey_settings(), access_settings(),
        daemon_settings(),  gateway_settings(), web_settings(),
    };
}

const SettingSpec* find_setting(std::string_view key) {
    static const auto groups = setting_groups();
    for (const auto& group : groups)
        for (const auto& row : group.rows)
            if (iequals(row.key, key)) return &row;
    return nullptr;
}

} // namespace wcsap
