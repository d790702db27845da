#pragma once

#include "filters/sapcbv/probe_result.h"
#include "wcsap/config/sections/cbv.h"
#include "wcsap/config/sections/host_tests.h"
#include "wcsap/core/filter.h"

namespace wcsap {

/// OPENRELAY: would the client itself take mail for a stranger?
class OpenRelayFilter final : public Filter {
public:
    OpenRelayFilter(const HostTestSettings& settings, ProbeSettings probe)
        : settings_(settings), probe_(std::move(probe)) {}

    void run(Call& call) const override;

private:
    [[nodiscard]] ProbeResult probe(Call& call) const;

    HostTestSettings settings_;
    ProbeSettings probe_;
};

} // namespace wcsap
