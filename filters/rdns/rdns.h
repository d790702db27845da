#pragma once

#include "wcsap/config/sections/host_tests.h"
#include "wcsap/core/filter.h"

namespace wcsap {

/// RDNS: has the client a reverse name that resolves back to it? (RFC 8601 3)
class RdnsFilter final : public Filter {
public:
    explicit RdnsFilter(const HostTestSettings& settings) : settings_(settings) {}

    void run(Call& call) const override;
    void ask_early(Call& call) const override;

private:
    HostTestSettings settings_;
};

} // namespace wcsap
