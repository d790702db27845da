#include "wcsap/config/table.h"

namespace wcsap {

SettingGroup web_settings() { return {"Web manager", {}}; }

} // namespace wcsap
