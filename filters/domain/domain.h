#pragma once

#include "wcsap/config/sections/host_tests.h"
#include "wcsap/core/filter.h"

namespace wcsap {

/// DOMAIN: does the sender's domain exist, and could a reply reach it? DNS only.
class DomainFilter final : public Filter {
public:
    DomainFilter(const HostTestSettings& settings, bool allow_private)
        : action_(settings.on_bad_domain), allow_private_(allow_private) {}

    void run(Call& call) const override;
    void ask_early(Call& call) const override;

private:
    [[nodiscard]] Finding judge(Call& call) const;

    Response action_;
    bool allow_private_;
};

} // namespace wcsap
