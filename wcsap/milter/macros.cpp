#include "wcsap/milter/macros.h"

#include "wcsap/core/request.h"

namespace wcsap::milter {
namespace {
/// The events' letters, the latest first.
constexpr std::string_view macro_stages = "EBNLTRMHC";
} // namespace

void MacroValues::take(const event::Macros& macros) {
    if (macro_stages.find(macros.stage) == std::string_view::npos) return;
    auto& values = by_stage_[macros.stage];
    values.clear();
    for (const auto& [name, value] : macros.values)
        values.emplace(name.substr(0, max_value_length), value.substr(0, max_value_length));
}

void MacroValues::end_message() {
    std::erase_if(by_stage_, [](const auto& entry) { return entry.first != 'C' && entry.first != 'H'; });
}

std::string MacroValues::get(std::string_view name) const {
    for (const char stage : macro_stages)
        if (const auto values = by_stage_.find(stage); values != by_stage_.end())
            if (const auto found = values->second.find(name); found != values->second.end()) return found->second;
    return "";
}

} // namespace wcsap::milter
