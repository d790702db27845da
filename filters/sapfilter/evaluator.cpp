#include "filters/sapfilter/evaluator.h"

#include "filters/common/client_name.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap::rules {

Truth Evaluator::matches(const Rule& rule) {
    spf_ = nullptr;
    met_spf_ = false;
    lenient_ = rule.is_lenient();
    const auto without_spf = test_by_names(rule);
    if (without_spf != Truth::unknown || !met_spf_) return without_spf;
    spf_ = &checker_.sender_on_demand(call_);
    return test_by_names(rule);
}

Truth Evaluator::test_by_names(const Rule& rule) {
    // The reverse name is looked up only if the rule hangs on it.
    auto result = test_with(rule, Names::not_looked_up);
    if (result == Truth::unknown) result = test_confirmed_names(rule);
    // A name that does not resolve back can count against the client, never for it.
    if (result == Truth::no && names_ == Names::confirmed && !met_confirmed_name_ && !rule.is_lenient())
        result = test_with(rule, Names::claimed);
    return result;
}

Truth Evaluator::test_with(const Rule& rule, Names names, std::size_t which) {
    names_ = names;
    which_name_ = which;
    met_confirmed_name_ = false;
    remarks_.clear();
    mildest_line_ = LineAction::none;
    return test(rule.condition);
}

/// Of several names, one is enough for the client, and it takes all to count against it.
Truth Evaluator::test_confirmed_names(const Rule& rule) {
    auto result = test_with(rule, Names::confirmed);
    if (!met_confirmed_name_) return result;
    const auto& names = client_names(call_);
    const auto settled = truth(rule.is_lenient());
    for (std::size_t i = 1; i < names.confirmed.size() && result != settled; ++i)
        if (const auto next = test_with(rule, Names::confirmed, i); next == settled || next == Truth::unknown)
            result = next;
    if (result == settled || !names.incomplete) return result;
    remarks_ = {"not all of the client's names could be looked up"};
    return Truth::unknown;
}

std::string Evaluator::expand(const Template& text) {
    names_ = Names::claimed;
    met_spf_ = false;
    auto filled = fill(text).text;
    if (!met_spf_ || spf_ != nullptr) return filled;
    spf_ = &checker_.sender_on_demand(call_);
    return fill(text).text;
}

Response Evaluator::response_of(const Rule& rule) const {
    const auto action = rule.response.action;
    if (mildest_line_ == LineAction::hold && (action == Action::reject || action == Action::defer))
        return {Action::quarantine};
    return mildest_line_ == LineAction::defer && action == Action::reject ? Response::of_code(450) : rule.response;
}

void Evaluator::meet(const InList& in, const List::Match& match) {
    if (in.file.empty()) return;
    remarks_.push_back(format("{} is in {}:{}{}{}", match.entry, in.file, match.line,
                              match.value.empty() ? "" : ", marked ", match.value));
    const auto action = line_action_named(match.value);
    if (action == LineAction::hold || (action == LineAction::defer && mildest_line_ == LineAction::none))
        mildest_line_ = action;
}

void Evaluator::miss(const InList& in, const IndexDamaged& fault) {
    call_.warn(fault.what());
    remarks_.push_back(format("{} could not be consulted", in.file));
}

Evaluator::Value Evaluator::value_of(Field field) {
    const auto& envelope = call_.envelope();
    if (field.part == Field::Part::spf) return spf_result();
    if (field.parameter == Parameter::hdn) return client_name();
    if (field.parameter == Parameter::cdn) return {Truth::yes, envelope.helo};
    if (field.parameter == Parameter::from) return {Truth::yes, part_of(envelope.sender, field.part)};
    const auto given = envelope.request.given(field.parameter);
    if (!given) return {Truth::no};
    switch (field.parameter) {
    case Parameter::ip: return {Truth::yes, envelope.client.text()};
    case Parameter::lip: return {Truth::yes, envelope.local_address->text()};
    case Parameter::ldn: return {Truth::yes, *envelope.local_name};
    case Parameter::rcpt: return {Truth::yes, part_of(*envelope.recipient, field.part)};
    case Parameter::rbl: return {Truth::yes, envelope.listed_by_caller ? "1" : "0"};
    case Parameter::relay: return {Truth::yes, envelope.may_relay ? "1" : "0"};
    default: return {Truth::yes, std::string(*given)};
    }
}

Evaluator::Value Evaluator::spf_result() {
    met_spf_ = true;
    if (spf_ == nullptr) return {Truth::unknown};
    // A pass that anyone would get cannot count for the sender.
    const bool hollow = lenient_ && spf_->result == spf::Result::pass && !spf_->vouches();
    return {Truth::yes, std::string(name_of(hollow ? spf::Result::neutral : spf_->result))};
}

Evaluator::Value Evaluator::client_name() {
    if (names_ == Names::not_looked_up && !call_.envelope().client_name) return {Truth::unknown};
    const auto& names = client_names(call_);
    met_confirmed_name_ = !names.confirmed.empty();
    if (met_confirmed_name_) return {Truth::yes, names.confirmed[which_name_]};
    if (names_ == Names::claimed && names.best()) return {Truth::yes, *names.best()};
    if (!names.unknown()) return {Truth::no};
    remarks_.emplace_back("the client's name could not be looked up");
    return {Truth::unknown};
}

} // namespace wcsap::rules
