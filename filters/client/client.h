#pragma once

#include "filters/sapspf/checker.h"
#include "wcsap/config/sections/host_tests.h"
#include "wcsap/core/filter.h"

namespace wcsap {

/// CLIENT: is this an end user's machine, sending straight to us? Any sign of a real server clears it.
class ClientFilter final : public Filter {
public:
    ClientFilter(const HostTestSettings& settings, std::shared_ptr<const spf::Checker> spf)
        : action_(settings.on_end_user), spf_(std::move(spf)) {}

    void run(Call& call) const override;
    void ask_early(Call& call) const override;

private:
    [[nodiscard]] Finding judge(Call& call) const;
    /// The finding, if the sender's domain or the HELO name vouches for the client, or might.
    [[nodiscard]] std::optional<Finding> find_voucher(Call& call, const std::string& client_name) const;

    Response action_;
    std::shared_ptr<const spf::Checker> spf_;
};

} // namespace wcsap
