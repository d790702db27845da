#pragma once

#include "filters/sapspf/checker.h"
#include "wcsap/config/sections/spf.h"
#include "wcsap/core/filter.h"

namespace wcsap {

/// SPF: does the sender's domain allow the client? (RFC 7208)
class SapSpf final : public Filter {
public:
    SapSpf(SpfSettings settings, std::shared_ptr<const spf::Checker> spf, bool signatures_are_checked = false)
        : settings_(std::move(settings)), spf_(std::move(spf)), signatures_are_checked_(signatures_are_checked) {}

    void run(Call& call) const override;
    void ask_early(Call& call) const override;

private:
    /// Gives whether the HELO name's fail decides.
    bool judge_helo(Call& call, const spf::Outcome& sender) const;
    /// For a fail that was just reported, and acts.
    void wait_if_possible(Call& call) const;
    void add_header(Call& call, const spf::Outcome& outcome) const;
    [[nodiscard]] Finding finding_for(const spf::Outcome& outcome, const IpAddress& client) const;

    SpfSettings settings_;
    std::shared_ptr<const spf::Checker> spf_;
    bool signatures_are_checked_;
};

} // namespace wcsap
