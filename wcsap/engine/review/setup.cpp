#include "wcsap/engine/review/setup.h"

#include "wcsap/config/table.h"
#include "wcsap/core/format.h"
#include "wcsap/engine/test_table.h"

#include <algorithm>

namespace wcsap::review {

Setup::Setup(const Engine& engine) : settings_(engine.settings()), access_(engine.access()) {
    const auto& order = settings_.general.checking_order;
    for (const auto& test : all_tests(settings_))
        if (test.enabled && std::find(order.begin(), order.end(), test.name) != order.end())
            running_.push_back(test.name);

    // By their text, because rules are not loaded if FLT does not run. Whatever is wrong with the file, loading says.
    const auto& path = settings_.rules.file;
    LoadContext context{.drafts = engine.loaded().drafts, .keeps_going = true};
    context.attempt([&] {
        context.for_each_line(context.read_text(path), path, [&](std::string_view line, int number) {
            const auto rule = lowercase(without_comment(line));
            has_score_rule_ = has_score_rule_ || rule.starts_with("score");
            if (postmaster_rule_.empty() && wildcard_match("accept*%rcpt*postmaster*", rule))
                postmaster_rule_ = format("{}:{}", path, number);
        });
    });
}

std::string_view Setup::value(std::string_view key) const {
    for (auto entry = settings_.given.rbegin(); entry != settings_.given.rend(); ++entry)
        if (entry->first == key) return entry->second;
    const auto* row = find_setting(key);
    return row == nullptr ? "" : row->default_text;
}

bool Setup::runs(std::string_view test) const {
    return std::find(running_.begin(), running_.end(), test) != running_.end();
}

std::string Setup::line_of(std::string_view key) const {
    const auto* row = find_setting(key);
    const bool shows_value = row != nullptr && !row->is_secret && !row->repeats && !value(key).empty();
    return format("{}: {}{}{}", settings_.place_of(key), key, shows_value ? " " : "", shows_value ? value(key) : "");
}

bool is_among(std::string_view key, std::string_view patterns) {
    const auto all = tokens(patterns);
    return std::any_of(all.begin(), all.end(), [&](auto pattern) { return wildcard_match(pattern, key); });
}

} // namespace wcsap::review
