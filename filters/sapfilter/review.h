#pragma once

#include "filters/sapfilter/rule.h"

namespace wcsap::rules {

/// Remarks on rules that match everyone, can never match, or are never reached. Too slow for each call.
/// `threshold`: the fewest points that keep mail from its recipient, or 0.
Strings review(const std::vector<Rule>& rules, const std::string& path, int threshold = 0);

/// Whether the rule matches well-kept senders that it does not name, whichever of our recipients they write to.
bool matches_all_ordinary_mail(const Rule& rule);

} // namespace wcsap::rules
