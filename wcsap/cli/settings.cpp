#include "wcsap/cli/commands.h"
#include "wcsap/config/table.h"
#include "wcsap/core/format.h"
#include "wcsap/program/manual.h"

namespace wcsap::cli {
namespace {

std::string reference() {
    std::string text;
    for (const auto& group : setting_groups()) {
        text += format("\n### {}\n\n| key | default | value | meaning |\n|---|---|---|---|\n", group.title);
        for (const auto& row : group.rows) {
            text += format("| {} | {} | {}{} | {} |\n", row.key,
                           row.default_text.empty() ? "" : format("`{}`", row.default_text), row.kind,
                           row.repeats ? ", repeats" : "", row.help);
        }
    }
    return text;
}

std::string in_effect(const Settings& settings) {
    std::string text;
    for (const auto& group : setting_groups()) {
        text += format("[{}]\n", group.title);
        for (const auto& row : group.rows) {
            if (!settings.was_given(row.key))
                text += format("{} ; default\n", trim(format("{} {}", row.key, row.default_text)));
            for (const auto& [key, value] : settings.given)
                if (key == row.key) text += format("{} {}\n", key, row.is_secret ? "(hidden)" : printable_utf8(value));
        }
    }
    return text;
}

int run_settings(const Invocation& invocation) {
    if (invocation.has("--reference") || invocation.has("--man")) {
        print(invocation.has("--man") ? settings_manual() : reference());
        return exit_ok;
    }
    const auto engine = invocation.load_engine(Engine::Indexes::in_memory);
    print(in_effect(engine->settings()));
    print_warnings(engine->loaded().warnings);
    return exit_ok;
}

} // namespace

Subcommand settings_command() {
    return {.name = "settings",
            .summary = "Print the settings in effect.",
            .options = {{"--reference", "", "Print every key's default and meaning instead, as Markdown"},
                        {"--man", "", "The same as a man page"}},
            .run = run_settings};
}

} // namespace wcsap::cli
