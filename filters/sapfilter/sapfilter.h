#pragma once

#include "filters/sapfilter/rule.h"
#include "wcsap/core/filter.h"

namespace wcsap {

/// FLT: the operator's own rules.
class SapFilter final : public Filter {
public:
    explicit SapFilter(std::vector<rules::Rule> rules) : rules_(std::move(rules)) {}

    void run(Call& call) const override;
    [[nodiscard]] bool is_local() const override { return true; }
    [[nodiscard]] const std::vector<rules::Rule>& rules() const { return rules_; }

private:
    std::vector<rules::Rule> rules_;
};

} // namespace wcsap
