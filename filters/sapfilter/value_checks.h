#pragma once

#include "filters/sapfilter/rule.h"

/// Slips in a single value of a rule.
namespace wcsap::rules {

bool is_pattern(std::string_view value);
/// Such as partners.txt: no top-level domain has that ending.
bool looks_like_file_name(std::string_view value);

/// The first `%NAME%` in the text that is no field.
std::optional<std::string_view> unknown_field_in(std::string_view text);
/// The message for it, with the field that was probably meant.
std::string no_such_field(std::string_view name);
/// `%HDN%` for `%HDN` or `HDN%`; otherwise the value as it is.
std::string with_field_closed(std::string_view value);

/// Why the field can never have this value, and how to write it, beyond what holds for lists too. Throws BadValue for
/// a word that SPF never gives.
std::optional<std::string> complaint_about_value(Field field, std::string_view value);
std::optional<std::string> complaint_about_expression(Field field, std::string_view expression);

} // namespace wcsap::rules
