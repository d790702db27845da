#pragma once

#include "wcsap/config/table.h"
#include "wcsap/config/text_file.h"

namespace wcsap {

/// Makes Settings of one line after another, and says what is wrong with each.
class SettingsBuilder {
public:
    SettingsBuilder(const std::string& file, LoadContext& context);

    /// A bad value fails the context.
    void set(std::string_view key, std::string_view value, const std::string& place);
    /// For a word that follows a section's name on its line.
    void pass_over(std::string_view key, const std::string& place);
    /// The lines from here on replace those before.
    void begin_overrides() { in_this_source_.clear(); }
    /// Gives the other keys their defaults.
    Settings finish();

private:
    void note_unknown(std::string_view key, std::string_view value, const std::string& place);
    void note_repeat(const SettingSpec& row, std::string_view value, const std::string& place);
    void record(const SettingSpec& row, std::string_view value, const std::string& place, bool append);
    /// Why a row that deletes cannot be acted on, with the place; nothing if it can.
    [[nodiscard]] std::optional<std::string> reason_to_spare(const SettingSpec& row) const;

    Settings settings_;
    std::string folder_;
    LoadContext& context_;
    std::vector<const SettingSpec*> in_this_source_;
    /// Rows that delete, each with a line that makes their value doubtful.
    std::vector<std::pair<const SettingSpec*, std::string>> contested_;
};

} // namespace wcsap
