#pragma once

#include "filters/access/access_lists.h"
#include "filters/sapspf/checker.h"
#include "wcsap/config/sections/host_tests.h"
#include "wcsap/core/filter.h"

namespace wcsap {

/// HELO: is the client's greeting one that a real server would give? A name that merely resolves elsewhere is
/// no finding (RFC 5321 4.1.4).
class HeloFilter final : public Filter {
public:
    HeloFilter(HeloSettings settings, std::shared_ptr<const AccessLists> access,
               std::shared_ptr<const spf::Checker> spf, bool signatures_are_checked)
        : settings_(std::move(settings)), access_(std::move(access)), spf_(std::move(spf)),
          signatures_are_checked_(signatures_are_checked) {}

    void run(Call& call) const override;
    void ask_early(Call& call) const override;

    static bool is_spf_fail(const Finding& finding);
    /// For that finding, after it has waited for the message.
    static Finding with_spf_action(const HeloSettings& settings, Finding finding);

private:
    struct Fault;
    static const Fault refused_by_spf;

    static Finding with_action(const HeloSettings& settings, const Fault& fault, Finding finding);
    [[nodiscard]] Finding judge_address(Call& call, const IpAddress& address) const;
    [[nodiscard]] Finding judge_name(Call& call) const;
    [[nodiscard]] bool is_our_name(Call& call, const std::string& name) const;
    [[nodiscard]] Finding found(const Fault& fault, const Call& call, std::string_view why) const;

    HeloSettings settings_;
    std::shared_ptr<const AccessLists> access_;
    std::shared_ptr<const spf::Checker> spf_;
    bool signatures_are_checked_;
};

} // namespace wcsap
