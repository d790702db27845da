#pragma once

#include <string>
#include <string_view>

/// What a name that is not in the table may have been meant for.
namespace wcsap {

/// The original's CEP and DMP, with or without its SAP prefix.
bool is_obsolete_test(std::string_view word);
bool is_obsolete_setting(std::string_view key);

/// As suggest(), but it knows the original's names of the tests, and keys that a blank has cut in two.
std::string suggest_setting(std::string_view key, std::string_view value = "");

/// Whether an unknown key speaks of the same thing as one such as JunkKeepTime, and of keeping it.
bool may_mean_keep_setting(std::string_view unknown, std::string_view keep_key);

} // namespace wcsap
