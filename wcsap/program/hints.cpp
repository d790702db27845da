#include "wcsap/program/hints.h"

#include "wcsap/config/table.h"
#include "wcsap/core/format.h"
#include "wcsap/core/parameter_aliases.h"

namespace wcsap::cli {

std::string hint_for_name(std::string_view name) {
    auto letters = uppercase(name);
    std::erase_if(letters, [](char c) { return !is_letter(c); });
    if (const auto parameter = parameter_meant_by(letters)) return format("; did you mean {}?", name_of(*parameter));
    if (const auto* row = find_setting(name)) return format("; {0} is a setting: write --set {0}=VALUE", row->key);
    if (letters == "CONFIG" || letters == "INI") return "; write --config FILE";
    return suggest(name, parameter_names());
}

std::string hint_for_operand(std::string_view word) {
    if (const auto* row = find_setting(word.substr(0, word.find('=')))) return hint_for_name(row->key);
    return wildcard_match("*.ini*", word) || wildcard_match("*.conf", word)
               ? format("; to use these settings, write --config {}", printable(word, 200))
               : "";
}

} // namespace wcsap::cli
