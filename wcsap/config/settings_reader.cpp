#include "wcsap/config/settings_reader.h"

#include "wcsap/config/table.h"
#include "wcsap/core/format.h"

#include <algorithm>
#include <ini.h>
#include <mutex>

namespace wcsap {
namespace {

struct Assignment {
    std::string key;
    std::string value;
    int line;
};

/// Gives inih `Key=Value` for each `Key Value` line, and keeps the line numbers that it does not report.
class IniFeed {
public:
    IniFeed(std::string_view text, const std::string& name) {
        for_each_line(text, name, [&](std::string_view line, int number) {
            line = trim(line);
            if (!line.empty() && line.front() != ';' && line.front() != '#')
                lines_.emplace_back(with_equals(line), number);
        });
        static std::once_flag configured;
        std::call_once(configured, [] {
            static std::string comment_marks = ";#";
            ini_inline_comment_prefixes = comment_marks.data();
            ini_max_line = max_line_length + 8;
            ini_stop_on_first_error = true;
        });
        if (ini_parse_stream(next_line, this, take, this) != 0)
            throw ConfigError(format("{}:{}: expected Key Value or a [section]", name, line_number()));
    }

    std::vector<Assignment> assignments;

private:
    static std::string with_equals(std::string_view line) {
        if (line.front() == '[') return std::string(line);
        const auto key = line.substr(0, line.find_first_of(" \t=:"));
        auto rest = trim(line.substr(key.size()));
        if (rest.starts_with('=') || line.substr(key.size()).starts_with(':')) rest.remove_prefix(1);
        return format("{}= {}", key, rest);
    }

    [[nodiscard]] int line_number() const { return lines_[next_ - 1].second; }

    static char* next_line(char* buffer, int size, void* self) {
        auto& feed = *static_cast<IniFeed*>(self);
        if (feed.next_ == feed.lines_.size()) return nullptr;
        buffer[feed.lines_[feed.next_++].first.copy(buffer, static_cast<std::size_t>(size) - 1)] = '\0';
        return buffer;
    }

    static int take(void* self, const char* /*section*/, const char* key, const char* value) {
        auto& feed = *static_cast<IniFeed*>(self);
        feed.assignments.push_back({key, value, feed.line_number()});
        return *key != '\0' ? 1 : 0;
    }

    std::vector<std::pair<std::string, int>> lines_;
    std::size_t next_ = 0;
};

bool is_obsolete(std::string_view word) {
    return iequals(word, "CEP") || iequals(word, "DMP") || iequals(word, "EnableCEPCheck") ||
           iequals(word, "EnableDMPCheck");
}

std::vector<std::string_view> all_keys() {
    std::vector<std::string_view> keys;
    for (const auto& group : setting_groups())
        for (const auto& row : group.rows) keys.push_back(row.key);
    return keys;
}

class SettingsBuilder {
public:
    SettingsBuilder(const std::string& file, Strings& warnings) : folder_(folder_of(file)), warnings_(warnings) {
        settings_.file = file;
    }

    void set(std::string_view key, std::string_view value, const std::string& place) {
        const auto* row = find_setting(key);
        if (row == nullptr) {
            warnings_.push_back(
                is_obsolete(key) ? format("{}: {} is obsolete and is ignored", place, key)
                                 : format("{}: unknown setting {}{}", place, excerpt(key), suggest(key, all_keys())));
            return;
        }
        if (row->key == "CheckingOrder")
            for (const auto word : tokens(value, " \t,"))
                if (is_obsolete(word))
                    warnings_.push_back(format("{}: the {} test is obsolete and is ignored", place, word));
        value = without_quotes(trim(value));
        const bool repeated = std::find(in_this_source_.begin(), in_this_source_.end(), row) != in_this_source_.end();
        try {
            row->assign(settings_, {value, folder_}, repeated);
        } catch (const BadValue& fault) {
            // A comment needs a blank before it only where the ";" could belong to the value.
            if (const auto comment = value.find(';', 1); comment != std::string_view::npos)
                return set(key, value.substr(0, comment), place);
            throw ConfigError(
                format("{}: {}{}: {}", place, row->key, row->is_secret ? "" : " " + excerpt(value), fault.what()));
        }
        if (!repeated) in_this_source_.push_back(row);
        if (!repeated || !row->repeats)
            std::erase_if(settings_.given, [&](const auto& entry) { return entry.first == row->key; });
        settings_.given.emplace_back(row->key, value);
    }

    void begin_overrides() { in_this_source_.clear(); }

    Settings finish() {
        for (const auto& group : setting_groups())
            for (const auto& row : group.rows)
                if (!settings_.was_given(row.key)) row.assign(settings_, {row.default_text, folder_}, false);
        return std::move(settings_);
    }

private:
    Settings settings_;
    std::string folder_;
    Strings& warnings_;
    std::vector<const SettingSpec*> in_this_source_;
};

} // namespace

bool Settings::was_given(std::string_view key) const {
    return std::any_of(given.begin(), given.end(), [&](const auto& entry) { return entry.first == key; });
}

Settings parse_settings(std::string_view text, const ConfigSource& source, Strings& warnings) {
    SettingsBuilder builder(source.file, warnings);
    const IniFeed feed(text, source.file);
    for (const auto& [key, value, line] : feed.assignments) builder.set(key, value, format("{}:{}", source.file, line));
    builder.begin_overrides();
    for (const std::string_view assignment : source.overrides) {
        const auto equals = assignment.find('=');
        if (equals == std::string_view::npos) throw UsageError("--set takes Key=Value");
        if (assignment.size() > max_line_length)
            throw ConfigError(format("--set: longer than {} bytes", max_line_length));
        builder.set(trim(assignment.substr(0, equals)), assignment.substr(equals + 1), "--set");
    }
    return builder.finish();
}

Settings load_settings(const ConfigSource& source, LoadContext& context) {
    return parse_settings(source.file.empty() ? "" : context.read_text(source.file), source, context.warnings);
}

} // namespace wcsap
