#pragma once

#include "filters/sapspf/check_host.h"
#include "wcsap/config/sections/spf.h"
#include "wcsap/core/filter.h"

namespace wcsap {

/// SPF: does the sender's domain allow the client? (RFC 7208)
class SapSpf final : public Filter {
public:
    explicit SapSpf(const SpfSettings& settings) : settings_(settings) {}

    void run(Call& call) const override;
    void ask_early(Call& call) const override;

private:
    [[nodiscard]] Finding finding_for(const spf::Outcome& outcome, const IpAddress& client) const;

    SpfSettings settings_;
};

} // namespace wcsap
