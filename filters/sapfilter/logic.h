#pragma once

#include "filters/sapfilter/rule.h"

/// What follows from conditions alone. A comparison stands for a few sample values, which are tried on the others.
/// Where that shows nothing, as for two regular expressions, the answer is no.
namespace wcsap::rules {

/// Whether the earlier rule matches whenever the later one would.
bool takes_all_mail_of(const Rule& earlier, const Rule& later);
/// As `%FROM% != a or %FROM% != b` is.
bool is_always_true(const Condition& condition);
/// The field to which each branch gives two values at once, as `%FROM% = a and %FROM% = b` does.
std::optional<Field> contradicted_field(const Condition& condition);

} // namespace wcsap::rules
