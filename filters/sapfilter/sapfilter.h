#pragma once

#include "filters/sapfilter/rule.h"
#include "filters/sapspf/checker.h"
#include "wcsap/core/filter.h"

namespace wcsap {

/// FLT: the operator's own rules.
class SapFilter final : public Filter {
public:
    explicit SapFilter(std::vector<rules::Rule> rules,
                       std::shared_ptr<const spf::Checker> spf = std::make_shared<const spf::Checker>())
        : rules_(std::make_shared<const std::vector<rules::Rule>>(std::move(rules))), spf_(std::move(spf)) {}

    void run(Call& call) const override;
    [[nodiscard]] bool is_local() const override { return true; }
    [[nodiscard]] const std::vector<rules::Rule>& rules() const { return *rules_; }
    /// For LoadContext::reviews. It may outlive the filter.
    [[nodiscard]] std::function<Strings()> reviewer(std::string path, int threshold) const;

private:
    std::shared_ptr<const std::vector<rules::Rule>> rules_;
    std::shared_ptr<const spf::Checker> spf_;
};

} // namespace wcsap
