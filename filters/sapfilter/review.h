#pragma once

#include "filters/sapfilter/rule.h"

namespace wcsap::rules {

/// Remarks on rules that match everyone, can never match, or are never reached. Too slow for each call.
Strings review(const std::vector<Rule>& rules, const std::string& path);

/// Whether the rule matches well-kept senders that it does not name, whichever of our recipients they write to.
bool matches_all_ordinary_mail(const Rule& rule);

} // namespace wcsap::rules
