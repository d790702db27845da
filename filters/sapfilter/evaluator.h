#pragma once

#include "filters/sapfilter/rule.h"
#include "filters/sapspf/checker.h"
#include "wcsap/core/call.h"

namespace wcsap::rules {

enum class Truth { no, unknown, yes };

/// Tests one rule against one call.
class Evaluator {
public:
    Evaluator(Call& call, const spf::Checker& checker) : call_(call), checker_(checker) {}

    Truth matches(const Rule& rule);
    /// The text with each field's value put in.
    std::string expand(const Template& text);
    /// After matches(): the list entries that were met, or what could not be consulted.
    [[nodiscard]] const Strings& remarks() const { return remarks_; }

    /// After matches(): the sender's SPF result, if the rule hung on it.
    [[nodiscard]] const spf::Outcome* spf() const { return spf_; }

private:
    /// Which reverse name %HDN% stands for.
    enum class Names { not_looked_up, confirmed, claimed };
    struct Value {
        Truth present;
        std::string text{};
    };

    Truth test_by_names(const Rule& rule);
    Truth test_with(const Rule& rule, Names names, std::size_t which = 0);
    Truth test_confirmed_names(const Rule& rule);
    Truth test(const Condition& condition);
    Truth test(const Comparison& comparison);
    Truth test(const Equals& equals, const std::string& value);
    Truth test(const InList& in, const std::string& value);
    static Truth test(const Matches& matches, const std::string& value);
    Truth test(const Compares& compares, const std::string& value);
    Value value_of(Field field);
    Value client_name();
    Value spf_result();
    Value fill(const Template& text, std::string (*convert)(std::string));

    Call& call_;
    const spf::Checker& checker_;
    const spf::Outcome* spf_ = nullptr;
    bool met_spf_ = false;
    bool lenient_ = false;
    Names names_ = Names::not_looked_up;
    std::size_t which_name_ = 0;
    bool met_confirmed_name_ = false;
    Strings remarks_;
};

} // namespace wcsap::rules
