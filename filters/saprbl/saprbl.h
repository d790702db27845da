#pragma once

#include "filters/saprbl/consultation.h"
#include "wcsap/core/filter.h"

namespace wcsap {

/// RBL: DNS block lists and allow lists (RFC 5782).
class SapRbl final : public Filter {
public:
    /// In Request::only_tests in place of RBL: the block lists are left out.
    static constexpr std::string_view allow_lists_only = "RBL/allow";

    explicit SapRbl(RblSettings settings);

    void run(Call& call) const override;
    void ask_early(Call& call) const override;

private:
    /// Allow lists first, then the fastest first.
    const std::vector<Consultation>& plan(Call& call) const;

    RblSettings settings_;
    std::vector<ListSite> sites_;
};

} // namespace wcsap
