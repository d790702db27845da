#include "wcsap/tools/logs/call_head.h"

#include "wcsap/core/words.h"
#include "wcsap/log/log_format.h"

namespace wcsap::tools {
namespace {

std::string_view take_line(std::string_view& text) {
    while (text.starts_with('\n')) text.remove_prefix(1);
    const auto line = text.substr(0, text.find('\n'));
    text.remove_prefix(line.size());
    return line;
}

/// Only a line with quotes needs its words copied, into `unquoted`. False if its quoting is broken.
template <class Visit> bool for_each_word(std::string_view line, Strings& unquoted, Visit visit) {
    if (line.find('"') != std::string_view::npos) {
        auto words = parse_words(line);
        if (!words) return false;
        for (const auto& word : unquoted = std::move(*words)) visit(word);
        return true;
    }
    for (line = trim(line); !line.empty(); line = trim(line)) {
        const auto word = line.substr(0, line.find(' '));
        visit(word);
        line.remove_prefix(word.size());
    }
    return true;
}

} // namespace

std::optional<CallHead> CallHead::of(std::string_view block) {
    CallHead head;
    head.block_ = block;
    std::array<std::string_view, 5> first{};
    std::size_t count = 0;
    const bool whole = for_each_word(take_line(block), head.first_words_, [&](std::string_view word) {
        if (count < first.size()) first[count++] = word;
    });
    if (!whole || first[4] != log_format_tag) return std::nullopt;
    head.id_ = first[2];
    head.front_end_ = first[3];
    const auto request = take_line(block);
    if (!request.starts_with("request ") ||
        !for_each_word(request, head.request_words_, [&](std::string_view word) { head.take_parameter(word); }))
        return std::nullopt;
    return head;
}

void CallHead::take_parameter(std::string_view word) {
    for (const auto& parameter : parameters) {
        const auto size = parameter.name.size();
        if (word.size() <= size || word[size] != '=' || !word.starts_with(parameter.name)) continue;
        values_[static_cast<std::size_t>(parameter.id)] = word.substr(size + 1);
        return;
    }
}

std::optional<WallTime> CallHead::time_of(std::string_view block) {
    block.remove_prefix(std::min(block.size(), std::string_view("call ").size()));
    return parse_time(block.substr(0, block.find(' ')));
}

bool CallHead::was_accepted() const {
    for (auto rest = block_; !rest.empty();) {
        // A withheld verdict stands before the one that was given.
        const auto line = take_line(rest);
        if (!line.starts_with("withheld ") && !line.starts_with("verdict ")) continue;
        const auto action = line.substr(line.find(' '));
        return action.starts_with(" accept") || action.starts_with(" tag");
    }
    return true;
}

} // namespace wcsap::tools
