#include "wcsap/config/table.h"

#include <array>

namespace wcsap {
namespace {

constexpr std::array access_rows{
    setting<kinds::Lines<kinds::Path>, &Settings::access, &AccessSettings::access_lists>(
        "AccessList", "", "A file of clients and senders that are allowed, blocked, quarantined or tagged."),
    setting<kinds::Path, &Settings::access, &AccessSettings::recipient_list>(
        "RecipientList", "", "A file of our domains and addresses, each `=filt`, `=pass` or `=nak`."),
};

} // namespace

SettingGroup access_settings() { return {"Access lists", access_rows}; }

} // namespace wcsap
