#include "wcsap/config/table.h"

#include <array>

namespace wcsap {
namespace {

constexpr std::array rules_rows{
    setting<kinds::Boolean, &Settings::rules, &RuleSettings::enabled>("EnableFLTCheck", "True",
                                                                      "Apply the local rules."),
    setting<kinds::Path, &Settings::rules, &RuleSettings::file>("FilterList", "wcsapfilter.txt", "The file of rules."),
};

} // namespace

SettingGroup rule_settings() { return {"Rules (FLT)", rules_rows}; }

} // namespace wcsap
