#pragma once

#include "filters/common/mail_route.h"
#include "filters/sapcbv/callback.h"
#include "filters/sapspf/checker.h"
#include "wcsap/core/filter.h"

namespace wcsap {

/// CBV: would the sender's own mail server take a bounce for it?
class SapCbv final : public Filter {
public:
    SapCbv(const CbvSettings& settings, ProbeSettings probe, std::shared_ptr<const spf::Checker> spf)
        : settings_(settings), probe_(std::move(probe)), spf_(std::move(spf)) {}

    void run(Call& call) const override;
    void ask_early(Call& call) const override;

private:
    [[nodiscard]] Finding call_back(Call& call, const Strings& hosts) const;
    [[nodiscard]] std::optional<Finding> judge_route(Call& call, const MailRoute& route) const;
    [[nodiscard]] Finding judge_probe(Call& call, const ProbeResult& result) const;
    [[nodiscard]] std::optional<Finding> judge_relay(Call& call, const std::optional<ProbeResult>& relay) const;
    [[nodiscard]] Millis lifetime_of(const ProbeResult& result) const;

    CbvSettings settings_;
    ProbeSettings probe_;
    std::shared_ptr<const spf::Checker> spf_;
};

/// Puts a probe's dialogue in the call's notes, and gives its summary for a finding's detail.
std::string note_probe(Call& call, const ProbeResult& result);

} // namespace wcsap
