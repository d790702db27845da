#include "wcsap/config/setting_names.h"

#include "wcsap/config/table.h"

#include <algorithm>
#include <array>

namespace wcsap {
namespace {

/// The test's name in a key such as EnableSAPCBV or EnableCBVCheck; empty for any other key.
std::string test_enabled_by(std::string_view key) {
    constexpr std::string_view prefix = "Enable";
    return istarts_with(key, prefix) ? ireplace(key.substr(prefix.size()), "Check", "") : "";
}

const SettingSpec* switch_of_test(std::string_view test) try {
    return test.empty() ? nullptr : find_setting("Enable" + parse_test_name(test) + "Check");
} catch (const BadValue&) {
    return nullptr;
}

} // namespace

bool is_obsolete_test(std::string_view word) {
    if (istarts_with(word, "SAP")) word.remove_prefix(3);
    return iequals(word, "CEP") || iequals(word, "DMP");
}

bool is_obsolete_setting(std::string_view key) {
    return is_obsolete_test(key) || is_obsolete_test(test_enabled_by(key));
}

std::string suggest_setting(std::string_view key, std::string_view value) {
    const auto* meant = switch_of_test(test_enabled_by(key));
    std::string joined(key);
    for (const auto word : tokens(value, " \t="))
        if (meant == nullptr && joined.size() < 40) meant = find_setting(joined += word);
    if (meant != nullptr) return suggest(meant->key, {meant->key});
    std::vector<std::string_view> keys;
    for (const auto& group : setting_groups())
        for (const auto& row : group.rows) keys.push_back(row.key);
    return suggest(key, keys);
}

bool may_mean_keep_setting(std::string_view unknown, std::string_view keep_key) {
    constexpr std::array words{"keep", "day", "time", "age", "expir", "retention", "delete", "purge"};
    const auto key = lowercase(unknown);
    return contains(key, lowercase(keep_key.substr(0, keep_key.find("Keep")))) &&
           std::any_of(words.begin(), words.end(), [&](const char* word) { return contains(key, word); });
}

} // namespace wcsap
