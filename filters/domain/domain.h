#pragma once

#include "filters/sapspf/checker.h"
#include "wcsap/config/sections/host_tests.h"
#include "wcsap/core/filter.h"

namespace wcsap {

/// DOMAIN: does the sender's domain exist, and could a reply reach it? DNS only.
class DomainFilter final : public Filter {
public:
    DomainFilter(const HostTestSettings& settings, bool allow_private, std::shared_ptr<const spf::Checker> spf)
        : action_(settings.on_bad_domain), allow_private_(allow_private), spf_(std::move(spf)) {}

    void run(Call& call) const override;
    void ask_early(Call& call) const override;

private:
    [[nodiscard]] Finding judge(Call& call) const;

    Response action_;
    bool allow_private_;
    std::shared_ptr<const spf::Checker> spf_;
};

} // namespace wcsap
