#pragma once

#include "wcsap/core/finding.h"

namespace wcsap {

struct SpfSettings {
    bool enabled = false;
    bool test_helo = false;
    bool accept_pass = false;
    bool accept_softfail = false;
    bool accept_neutral = false;
    bool add_header = false;
    Response on_fail;
    Response on_temperror;
    Response on_permerror;
    int pass_points = 0;
    int softfail_points = 0;
    int fail_points = 0;
    std::string local_records;
};

} // namespace wcsap
