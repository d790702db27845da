#pragma once

#include "filters/grey/exempt_clients.h"
#include "filters/sapspf/checker.h"
#include "wcsap/config/sections/cbv.h"
#include "wcsap/config/sections/grey.h"
#include "wcsap/core/filter.h"

namespace wcsap {

/// GREY: defers a first try, since real servers try again (RFC 6647).
///
/// State: `grey:SOURCE SENDER RECIPIENT` holds "waiting" or "passed" and the time of the first try;
/// `greytrust:SOURCE` holds the number of successful retries. SOURCE is a network, a domain whose SPF passed, or,
/// for triplets only, `.DOMAIN` for the servers whose confirmed names lie there.
class GreyFilter final : public Filter {
public:
    static constexpr std::string_view named_pool_prefix = "grey:.";
    /// Throws ConfigError if the settings would never let mail through.
    GreyFilter(GreySettings settings, ProbeSettings probe, std::shared_ptr<const spf::Checker> spf,
               ExemptClients exempt = {});

    void run(Call& call) const override;
    void ask_early(Call& call) const override;

private:
    [[nodiscard]] Finding judge(Call& call) const;
    [[nodiscard]] std::string reason_to_skip(Call& call) const;
    [[nodiscard]] bool is_spf_pool(Call& call) const;
    [[nodiscard]] Finding judge_triplet(Call& call, const std::string& source) const;

    GreySettings settings_;
    ProbeSettings probe_;
    std::shared_ptr<const spf::Checker> spf_;
    ExemptClients exempt_;
};

} // namespace wcsap
