#include "wcsap/config/table.h"

namespace wcsap {

SettingGroup gateway_settings() { return {"Gateway", {}}; }

} // namespace wcsap
