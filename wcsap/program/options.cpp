#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/program/arguments.h"
#include "wcsap/program/hints.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

namespace wcsap::cli {
namespace {

std::string help_footer(const Program& program, const Subcommand& shown) {
    std::string text;
    if (shown.takes_parameters) {
        text += "Parameters, as NAME=value, /NAME=value or --name value:\n";
        for (const auto& parameter : parameters) text += format("  {:<14}{}\n", parameter.name, parameter.help);
    }
    if (!shown.name.empty() || program.subcommands.size() == 1) return text;
    text += "\nSubcommands, each with its own --help:\n";
    for (const auto& subcommand : program.subcommands)
        if (!subcommand.name.empty()) text += format("  {:<14}{}\n", subcommand.name, subcommand.summary);
    return text.append(program.epilogue);
}

std::string unknown_option(const Subcommand& subcommand, std::string_view word) {
    const auto option = word.substr(0, word.find('='));
    std::vector<std::string_view> names{"--config", "--set", "--help", "--version"};
    for (const auto& known : subcommand.options) names.push_back(known.name);
    const auto name = option.substr(std::min(option.find_first_not_of('-'), option.size()));
    // --helo is nearer to --help than to --cdn, but is not meant for it.
    auto hint = subcommand.takes_parameters ? hint_for_name(name) : hint_for_operand(name);
    if (hint.empty()) hint = suggest(option, names);
    return format("unknown option {}{}", excerpt(option), hint);
}

} // namespace

std::optional<std::string> parse_options(const Program& program, const Subcommand& subcommand, Strings words,
                                         Invocation& invocation) {
    CLI::App app(std::string(subcommand.summary), std::string(trim(format("{} {}", program.name, subcommand.name))));
    app.set_version_flag("--version", format("{} {}", program.name, WCSAP_VERSION), "Print the version and exit");
    app.add_option("--config", invocation.config_file,
                   "The settings; else $WCSAP_CONFIG, ./wcsap.ini or the installed file")
        ->type_name("FILE");
    app.add_option("--set", invocation.overrides, "Override one setting; may repeat")
        ->type_name("Key=Value")
        ->allow_extra_args(false);
    for (const auto& option : subcommand.options) {
        const auto keep = [&invocation, name = option.name](const std::string& value) {
            invocation.options[name] = value;
        };
        if (option.value_name.empty())
            app.add_flag_callback(
                std::string(option.name), [keep] { keep(""); }, std::string(option.help));
        else
            app.add_option_function<std::string>(std::string(option.name), keep, std::string(option.help))
                ->type_name(std::string(option.value_name));
    }
    // As leftovers, because CLI11 would read an operand such as [192.0.2.1] as a list.
    app.allow_extras();
    std::reverse(words.begin(), words.end());
    try {
        app.parse(words);
    } catch (const CLI::CallForHelp&) {
        auto help = app.footer(help_footer(program, subcommand))->help();
        return ireplace(
            help, "[OPTIONS]",
            trim(format("[OPTIONS] {}{}", subcommand.takes_parameters ? "NAME=value... " : "", subcommand.operands)));
    } catch (const CLI::CallForVersion& version) {
        return format("{}\n", version.what());
    } catch (const CLI::ParseError& fault) {
        throw UsageError(printable(fault.what(), 200));
    }
    bool only_operands = false;
    for (auto& word : app.remaining()) {
        if (!only_operands && word != "--" && word.starts_with(subcommand.operands.empty() ? "-" : "--"))
            throw UsageError(unknown_option(subcommand, word));
        if (subcommand.operands.empty() && word != "--")
            throw UsageError(format("{} takes no word such as {}{}", app.get_name(),
                                    excerpt(word.substr(0, word.find('='))), hint_for_operand(word)));
        if (only_operands || word != "--") invocation.operands.push_back(word);
        only_operands = only_operands || word == "--";
    }
    return std::nullopt;
}

} // namespace wcsap::cli
