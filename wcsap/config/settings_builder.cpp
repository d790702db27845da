#include "wcsap/config/settings_builder.h"

#include "wcsap/config/setting_names.h"
#include "wcsap/config/units.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap {
namespace {

std::string shown_line(const SettingSpec& row, std::string_view value) {
    return row.is_secret ? std::string(row.key) : std::string(trim(format("{} {}", row.key, printable(value, 80))));
}

bool is_valid(const SettingSpec& row, std::string_view value, const std::string& folder) try {
    Settings scratch;
    row.assign(scratch, {value, folder}, false);
    return true;
} catch (const BadValue&) {
    return false;
}

} // namespace

SettingsBuilder::SettingsBuilder(const std::string& file, LoadContext& context)
    : folder_(folder_of(file)), context_(context) {
    settings_.file = file;
}

void SettingsBuilder::set(std::string_view key, std::string_view value, const std::string& place) {
    const auto* row = find_setting(key);
    if (row == nullptr) return note_unknown(key, value, place);
    value = without_quotes(trim(value));
    const bool repeated = std::find(in_this_source_.begin(), in_this_source_.end(), row) != in_this_source_.end();
    try {
        row->assign(settings_, {value, folder_}, repeated);
    } catch (const BadValue& fault) {
        // A comment needs a blank before it only where the ";" could belong to the value.
        if (const auto comment = value.find(';', 1); comment != std::string_view::npos) {
            if (!trim(value.substr(comment + 1)).empty() && is_valid(*row, ireplace(value, ";", ","), folder_))
                context_.remarks.push_back(format("{}: {}: all after the ; is read as a comment; write a comma between "
                                                  "items, or a blank before a comment",
                                                  place, row->key));
            return set(key, value.substr(0, comment), place);
        }
        const bool lacks_unit = row->bare_unit != 0ms && !value.empty() && all_digits(value);
        return context_.fail(format("{}: {}{}: {}{}", place, row->key, row->is_secret ? "" : " " + excerpt(value),
                                    fault.what(),
                                    lacks_unit ? format("; a bare number counts {}", describe(row->bare_unit)) : ""));
    }
    if (row->key == "CheckingOrder")
        for (const auto word : tokens(value, " \t,"))
            if (is_obsolete_test(word))
                context_.warnings.push_back(format("{}: the {} test is obsolete and is ignored", place, word));
    if (repeated)
        note_repeat(*row, value, place);
    else
        in_this_source_.push_back(row);
    record(*row, value, place, repeated && row->repeats);
}

void SettingsBuilder::pass_over(std::string_view key, const std::string& place) {
    const auto* row = find_setting(key);
    if (row == nullptr) return;
    auto text = format("{}: {} follows a [section] and is ignored; give it a line of its own", place, row->key);
    if (row->deletes)
        contested_.emplace_back(row, std::move(text));
    else
        context_.warnings.push_back(std::move(text));
}

void SettingsBuilder::note_unknown(std::string_view key, std::string_view value, const std::string& place) {
    if (is_obsolete_setting(key))
        return context_.warnings.push_back(format("{}: {} is obsolete and is ignored", place, key));
    const auto hint = suggest_setting(key, value);
    context_.warnings.push_back(format("{}: unknown setting {}{}", place, excerpt(key), hint));
    settings_.has_misspelt_key = settings_.has_misspelt_key || !hint.empty();
    for (const auto& group : setting_groups())
        for (const auto& row : group.rows)
            if (row.deletes && (contains(hint, row.key) || may_mean_keep_setting(key, row.key)))
                contested_.emplace_back(&row, format("{}: this line may be meant for {}", place, row.key));
}

void SettingsBuilder::note_repeat(const SettingSpec& row, std::string_view value, const std::string& place) {
    const auto& given = settings_.given;
    const bool empties = value.empty() || iequals(value, "none");
    const auto earlier = std::find_if(given.begin(), given.end(), [&](const auto& entry) {
        return entry.first == row.key && (!row.repeats || empties || iequals(entry.second, value));
    });
    if (earlier == given.end()) return;
    const auto& earlier_place = settings_.places[static_cast<std::size_t>(earlier - given.begin())];
    const auto twice = format("{}: {} is given twice", place, row.key);
    if (row.deletes)
        contested_.emplace_back(&row, format("{}, here and at {}", twice, earlier_place));
    else if (iequals(earlier->second, value))
        context_.remarks.push_back(format("{}, with the same value as at {}; remove one line", twice, earlier_place));
    else
        context_.remarks.push_back(format("{}: \"{}\" here counts, and \"{}\" at {} does not; remove one line", twice,
                                          shown_line(row, value), shown_line(row, earlier->second), earlier_place));
}

void SettingsBuilder::record(const SettingSpec& row, std::string_view value, const std::string& place, bool append) {
    for (auto i = append ? 0 : std::ssize(settings_.given); i-- > 0;) {
        if (settings_.given[static_cast<std::size_t>(i)].first != row.key) continue;
        settings_.given.erase(settings_.given.begin() + i);
        settings_.places.erase(settings_.places.begin() + i);
    }
    settings_.given.emplace_back(row.key, value);
    settings_.places.push_back(place);
}

std::optional<std::string> SettingsBuilder::reason_to_spare(const SettingSpec& row) const {
    for (const auto& [key, value] : settings_.given)
        if (const auto doubt = key == row.key ? unit_too_unclear_to_delete(row, value) : std::nullopt)
            return format("{}: {} {} {}", settings_.place_of(key), key, value, *doubt);
    for (const auto& [contested, reason] : contested_)
        if (contested == &row) return reason;
    return std::nullopt;
}

Settings SettingsBuilder::finish() {
    for (const auto& group : setting_groups()) {
        for (const auto& row : group.rows) {
            if (!settings_.was_given(row.key)) row.assign(settings_, {row.default_text, folder_}, false);
            if (!row.deletes) continue;
            const auto reason = reason_to_spare(row);
            if (reason)
                context_.warnings.push_back(format("{}. Until that is mended, {} deletes nothing", *reason, row.key));
            if (reason || !context_.errors.empty()) row.assign(settings_, {"0", folder_}, false);
        }
    }
    return std::move(settings_);
}

} // namespace wcsap
