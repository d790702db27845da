#include "wcsap/web/settings_text.h"

#include "wcsap/config/table.h"
#include "wcsap/config/text_file.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap::web {
namespace {

struct SettingLine {
    std::string_view before;
    std::string_view value;
    std::string_view after;

    [[nodiscard]] std::string with(std::string_view other) const {
        const bool joined = !is_blank(before.back()) && before.back() != '=' && before.back() != ':';
        const bool touches_comment = !after.empty() && !is_blank(after.front());
        return format("{}{}{}{}{}", before, joined ? " " : "", other, touches_comment ? " " : "", after);
    }
};

/// Whether this value of the key must never reach a page, although its other values may.
bool is_hidden_value(std::string_view key, std::string_view value) try {
    value = without_quotes(value);
    const auto* row = find_setting(key);
    return row != nullptr && row->disclose != nullptr && !value.empty() && row->disclose(value).holds_secret;
} catch (const BadValue&) {
    return true; // Nobody can tell which part of it is the key.
}

/// Splits as settings_reader.cpp does. Nothing if the line is not this key's, or is hidden.
std::optional<SettingLine> line_of(std::string_view line, std::string_view key) {
    const auto skip_blanks = [&](std::size_t at) { return std::min(line.find_first_not_of(" \t", at), line.size()); };
    const auto start = skip_blanks(0);
    const auto key_end = std::min(line.find_first_of(" \t=:", start), line.size());
    if (!iequals(line.substr(start, key_end - start), key)) return std::nullopt;
    auto at = skip_blanks(key_end);
    if (line.substr(at).starts_with('=') || line.substr(key_end).starts_with(':')) at = skip_blanks(at + 1);
    const auto value = without_comment(line.substr(at));
    if (is_hidden_value(key, value)) return std::nullopt;
    return SettingLine{line.substr(0, at), value, line.substr(at + value.size())};
}

void require_plain(std::string_view key, const std::string& value) {
    const auto readable = ireplace(value, "\t", " ");
    if (printable_utf8(readable) != readable || decode_text(value, "") != value)
        throw BadValue(format("{}: a value must be one line without control or invisible characters", key));
    if (value.empty() || without_comment(value) != value || value.starts_with('='))
        throw BadValue(format("{}: a value cannot begin with =, nor hold a word that begins with ; or #", key));
    if (!is_hidden_value(key, value)) return;
    try {
        find_setting(key)->disclose(without_quotes(value));
    } catch (const BadValue& fault) {
        throw BadValue(format("{}: {}", key, fault.what()));
    }
    throw BadValue(format("{}: a list with a key or with name= is added on the server", key));
}

/// Where a key that has no line gets its first.
std::size_t place_for(const Strings& lines, std::string_view key) {
    for (auto i = lines.size(); i > 0; --i)
        if (const auto line = trim(lines[i - 1]); line.starts_with(';') || line.starts_with('#'))
            if (line.size() > 1 && !is_blank(line[1]) && line_of(line.substr(1), key)) return i;
    return lines.size();
}

} // namespace

Strings values_in(std::string_view text, std::string_view key) {
    Strings values;
    for (const auto line : split(text, '\n'))
        if (const auto found = line_of(line, key)) values.emplace_back(found->value.empty() ? "\"\"" : found->value);
    return values;
}

std::string with_values(std::string_view text, std::string_view key, const Strings& values) {
    for (const auto& value : values) require_plain(key, value);
    const auto old_values = values_in(text, key);
    auto old_value = old_values.begin();
    auto wanted = values.begin();
    auto old_lines = split(text, '\n');
    if (!old_lines.empty() && old_lines.back().empty()) old_lines.pop_back();
    Strings lines;
    std::optional<std::size_t> after_last;
    for (const auto line : old_lines) {
        const auto found = line_of(line, key);
        if (!found) {
            lines.emplace_back(line);
            continue;
        }
        // A value that stays keeps its own line, and so its comment.
        const auto kept = std::find(wanted, values.end(), *old_value++);
        if (kept != values.end()) {
            for (; wanted != kept; ++wanted) lines.push_back(format("{} {}", key, *wanted));
            lines.emplace_back(line);
            ++wanted;
        } else if (wanted != values.end() && std::find(old_value, old_values.end(), *wanted) == old_values.end()) {
            lines.push_back(found->with(*wanted++));
        } else {
            lines.push_back(format(";{}", line));
        }
        after_last = lines.size();
    }
    auto place = lines.begin() + static_cast<std::ptrdiff_t>(after_last.value_or(place_for(lines, key)));
    for (; wanted != values.end(); ++wanted) place = lines.insert(place, format("{} {}", key, *wanted)) + 1;
    return lines.empty() ? "" : join(lines, "\n") + '\n';
}

} // namespace wcsap::web
