#pragma once

#include "wcsap/config/table.h"

/// Whether a duration or size was written in the unit that was meant. A row's default is the measure, so every
/// setting of these kinds is covered.
namespace wcsap {

/// What is odd about this valid value, and how to write it; nothing if it looks right.
std::optional<std::string> doubt_about_unit(const SettingSpec& row, std::string_view value);

/// The same for a row that deletes. Such a value is never acted on.
std::optional<std::string> unit_too_unclear_to_delete(const SettingSpec& row, std::string_view value);

} // namespace wcsap
