#pragma once

#include "filters/sapfilter/tester.h"
#include "filters/sapspf/checker.h"
#include "wcsap/core/call.h"

namespace wcsap::rules {

/// Tests one rule against one call.
class Evaluator final : Tester {
public:
    Evaluator(Call& call, const spf::Checker& checker) : call_(call), checker_(checker) {}

    Truth matches(const Rule& rule);
    /// After matches(): the rule's own response, unless a list's line asks for a milder one.
    [[nodiscard]] Response response_of(const Rule& rule) const;
    /// The text with each field's value put in.
    std::string expand(const Template& text);
    /// After matches(): the list entries that were met, or what could not be consulted.
    [[nodiscard]] const Strings& remarks() const { return remarks_; }

    /// After matches(): the sender's SPF result, if the rule hung on it.
    [[nodiscard]] const spf::Outcome* spf() const { return spf_; }

private:
    /// Which reverse name %HDN% stands for.
    enum class Names { not_looked_up, confirmed, claimed };

    Truth test_by_names(const Rule& rule);
    Truth test_with(const Rule& rule, Names names, std::size_t which = 0);
    Truth test_confirmed_names(const Rule& rule);
    Value value_of(Field field) override;
    void meet(const InList& in, const List::Match& match) override;
    void miss(const InList& in, const IndexDamaged& fault) override;
    Value client_name();
    Value spf_result();

    Call& call_;
    const spf::Checker& checker_;
    const spf::Outcome* spf_ = nullptr;
    bool met_spf_ = false;
    bool lenient_ = false;
    Names names_ = Names::not_looked_up;
    std::size_t which_name_ = 0;
    bool met_confirmed_name_ = false;
    LineAction mildest_line_ = LineAction::none;
    Strings remarks_;
};

} // namespace wcsap::rules
