#pragma once

#include <string>

namespace wcsap {

struct RuleSettings {
    bool enabled = false;
    std::string file;
};

} // namespace wcsap
