#pragma once

#include <string>
#include <string_view>

/// The right form for a word that a command line cannot use. Each gives "; …" to end an error, or nothing.
namespace wcsap::cli {

/// For the NAME of NAME=value, or of --name.
std::string hint_for_name(std::string_view name);
/// For a word that may be a settings file, or Key=Value without --set.
std::string hint_for_operand(std::string_view word);

} // namespace wcsap::cli
