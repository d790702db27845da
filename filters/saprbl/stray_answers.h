#pragma once

#include "filters/saprbl/list_site.h"

namespace wcsap {

/// Whether the list keeps giving answers that its line can never match, as far as `known` tells.
bool keeps_straying(const ListSite& site, const SiteRecord& known);
/// Whether one more such answer is worth a write: it brings the warning nearer, or the warning is due.
bool is_stray_news(const ListSite& site, const SiteRecord& known, const std::string& code, WallTime now);
/// Counts one. True if the operator is to be warned now.
bool count_stray(const ListSite& site, SiteRecord& record, const std::string& code, WallTime now);
std::string describe_straying(const std::string& code);

} // namespace wcsap
