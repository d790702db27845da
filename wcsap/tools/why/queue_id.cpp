#include "wcsap/tools/why/queue_id.h"

#include "wcsap/core/format.h"
#include "wcsap/engine/front_ends.h"

namespace wcsap::tools {
namespace {

/// Postfix's short ids are hexadecimal capitals. Its long ones and Sendmail's have letters of both cases, and seldom
/// none but those of our own ids.
bool may_be_queue_id(std::string_view text) {
    constexpr std::size_t shortest = 6;
    constexpr std::size_t shortest_mixed = 12;
    if (text.size() < shortest || span_of<is_alphanumeric>(text) != text.size()) return false;
    if (text == uppercase(text)) return true;
    return text.size() >= shortest_mixed && std::any_of(text.begin(), text.end(), is_digit) &&
           text.find_first_not_of("0123456789abcdef") != std::string_view::npos;
}

} // namespace

QueueIdMatcher::QueueIdMatcher(std::string_view text) {
    if (may_be_queue_id(trim(text))) logged_ = format("{}{}\"", front_ends::before_queue_id, trim(text));
}

bool QueueIdMatcher::matches(const CallHead& call, std::string_view block) const {
    return !logged_.empty() && call.front_end().starts_with(front_ends::milter) &&
           call.front_end().ends_with(front_ends::data_suffix) && contains(block, logged_);
}

} // namespace wcsap::tools
