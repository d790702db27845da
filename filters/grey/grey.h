#pragma once

#include "filters/sapspf/checker.h"
#include "wcsap/config/sections/cbv.h"
#include "wcsap/config/sections/grey.h"
#include "wcsap/core/filter.h"

namespace wcsap {

/// GREY: defers a first try, since real servers try again (RFC 6647).
///
/// State: `grey:SOURCE SENDER RECIPIENT` holds "waiting" or "passed" and the time of the first try;
/// `greytrust:SOURCE` holds the number of successful retries. SOURCE is a network, or a domain whose SPF passed.
class GreyFilter final : public Filter {
public:
    /// Throws ConfigError if the settings would never let mail through.
    GreyFilter(GreySettings settings, ProbeSettings probe, std::shared_ptr<const spf::Checker> spf);

    void run(Call& call) const override;
    void ask_early(Call& call) const override;

private:
    [[nodiscard]] Finding judge(Call& call) const;
    [[nodiscard]] std::string reason_to_skip(Call& call) const;
    [[nodiscard]] std::string source_of(Call& call) const;
    [[nodiscard]] Finding judge_triplet(Call& call, const std::string& source) const;

    GreySettings settings_;
    ProbeSettings probe_;
    std::shared_ptr<const spf::Checker> spf_;
};

} // namespace wcsap
