#pragma once

#include "filters/sapspf/checker.h"
#include "wcsap/config/sections/host_tests.h"
#include "wcsap/core/filter.h"

namespace wcsap {

/// MATCH: where SPF gives neither pass nor fail, does anything else tie the client to the sender's domain?
class MatchFilter final : public Filter {
public:
    MatchFilter(const HostTestSettings& settings, std::shared_ptr<const spf::Checker> spf)
        : settings_(settings), spf_(std::move(spf)) {}

    void run(Call& call) const override;
    void ask_early(Call& call) const override;

private:
    [[nodiscard]] Finding judge(Call& call) const;
    [[nodiscard]] Finding by_stand_in(Call& call, const std::string& domain,
                                      const spf::Checker::LocalRecord& record) const;
    [[nodiscard]] Finding by_guess(Call& call, const std::string& domain) const;
    [[nodiscard]] Finding passed(std::string why) const;

    HostTestSettings settings_;
    std::shared_ptr<const spf::Checker> spf_;
};

} // namespace wcsap
