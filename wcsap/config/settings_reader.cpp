#include "wcsap/config/settings_reader.h"

#include "wcsap/config/settings_builder.h"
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
    IniFeed(std::string_view text, const std::string& name, LoadContext& context) {
        context.for_each_line(text, name, [&](std::string_view line, int number) {
            line = trim(line);
            if (const auto close = line.starts_with('[') ? line.find(']') : std::string_view::npos;
                close != std::string_view::npos)
                if (const auto words = tokens(line.substr(close + 1), " \t=:"); !words.empty())
                    after_sections.emplace_back(words.front(), number);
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
        // Each further round goes on from the line after the bad one.
        while (ini_parse_stream(next_line, this, take, this) > 0)
            context.fail(format("{}:{}: expected Key Value or a [section]", name, line_number()));
    }

    std::vector<Assignment> assignments;
    /// The first word after each `[section]` that has one, with its line. inih drops it.
    std::vector<std::pair<std::string, int>> after_sections;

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
        if (*key == '\0') return 0;
        feed.assignments.push_back({key, value, feed.line_number()});
        return 1;
    }

    std::vector<std::pair<std::string, int>> lines_;
    std::size_t next_ = 0;
};

Settings settings_from(std::string_view text, const ConfigSource& source, LoadContext& context) {
    SettingsBuilder builder(source.file, context);
    const IniFeed feed(text, source.file, context);
    for (const auto& [key, value, line] : feed.assignments) builder.set(key, value, format("{}:{}", source.file, line));
    for (const auto& [word, line] : feed.after_sections) builder.pass_over(word, format("{}:{}", source.file, line));
    if (text.find_first_not_of(" \t\n") == std::string_view::npos && source.overrides.empty())
        context.remarks.push_back(
            source.file +
            ": the file is empty, so every setting has its default; if that is meant, put a comment in it");
    builder.begin_overrides();
    for (const std::string_view assignment : source.overrides) {
        const auto equals = assignment.find('=');
        if (equals == std::string_view::npos) throw UsageError("--set takes Key=Value");
        if (assignment.size() > max_line_length)
            context.fail(format("--set: longer than {} bytes", max_line_length));
        else
            builder.set(trim(assignment.substr(0, equals)), assignment.substr(equals + 1), "--set");
    }
    return builder.finish();
}

} // namespace

bool Settings::was_given(std::string_view key) const {
    return std::any_of(given.begin(), given.end(), [&](const auto& entry) { return entry.first == key; });
}

std::string Settings::place_of(std::string_view key) const {
    for (std::size_t i = 0; i < given.size(); ++i)
        if (given[i].first == key) return places[i];
    return file.empty() ? "--set" : file;
}

Settings parse_settings(std::string_view text, const ConfigSource& source, Strings& warnings) {
    LoadContext context;
    auto settings = settings_from(text, source, context);
    warnings.insert(warnings.end(), context.warnings.begin(), context.warnings.end());
    return settings;
}

Settings load_settings(const ConfigSource& source, LoadContext& context) {
    return settings_from(source.file.empty() ? "" : context.read_text(source.file), source, context);
}

} // namespace wcsap
