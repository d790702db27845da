#include "wcsap/program/arguments.h"

#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/program/manual.h"

#include <algorithm>

namespace wcsap::cli {
namespace {

bool takes_value(std::string_view word) { return word == "--config" || word == "--set"; }

bool is_flag(Parameter parameter) {
    return parameter == Parameter::xml || parameter == Parameter::json || parameter == Parameter::relay ||
           parameter == Parameter::rbl;
}

std::string unknown_word(const Program& program, std::string_view word, std::string_view name) {
    if (contains(word, "=")) return format("unknown parameter {}{}", excerpt(name), suggest(name, parameter_names()));
    std::vector<std::string_view> names;
    for (const auto& subcommand : program.subcommands) names.push_back(subcommand.name);
    return format("{} is neither a subcommand nor NAME=value{}", excerpt(word), suggest(word, names));
}

} // namespace

Arguments::Arguments(const Program& program, Strings words)
    : program_(program), words_(std::move(words)), subcommand_(program.subcommands.front()) {
    std::size_t first = 0;
    while (first < words_.size() && takes_value(words_[first].substr(0, words_[first].find('='))))
        first += contains(words_[first], "=") ? 1 : 2;
    if (first >= words_.size() || words_[first].empty() || contains(words_[first], "=")) return;
    for (const auto& subcommand : program.subcommands) {
        if (subcommand.name != words_[first]) continue;
        subcommand_ = subcommand;
        words_.erase(words_.begin() + static_cast<std::ptrdiff_t>(first));
        return;
    }
}

std::optional<std::string> Arguments::parse(Invocation& invocation) {
    if (words_ == Strings{"--help-man"}) return program_manual(program_);
    if (subcommand_.hands_over) {
        invocation.operands = words_;
        return std::nullopt;
    }
    return parse_options(program_, subcommand_,
                         subcommand_.takes_parameters ? take_parameters(invocation.request) : words_, invocation);
}

Strings Arguments::take_parameters(Request& request) const {
    Strings others;
    std::string fault;
    for (std::size_t i = 0; i < words_.size(); ++i) {
        const std::string_view word = words_[i];
        const bool dashed = word.starts_with("--");
        const auto body = word.substr(dashed ? 2 : word.starts_with('/') ? 1 : 0);
        const auto name = body.substr(0, body.find('='));
        const auto parameter = find_parameter(name);
        const bool has_next = i + 1 < words_.size();
        if (!parameter && word.starts_with('-')) {
            others.emplace_back(word);
            const bool valued =
                takes_value(word) ||
                std::any_of(subcommand_.options.begin(), subcommand_.options.end(),
                            [&](const auto& option) { return option.name == word && !option.value_name.empty(); });
            if (valued && has_next) others.push_back(words_[++i]);
            continue;
        }
        std::optional<std::string> value;
        if (name.size() < body.size())
            value = body.substr(name.size() + 1);
        else if (parameter && dashed && is_flag(*parameter) && !(has_next && parse_boolean(words_[i + 1])))
            value = "1";
        else if (dashed && has_next)
            value = words_[++i];
        // The rest is still read, so that the error comes in the format that was asked for.
        if (parameter && value && !request.get(*parameter))
            request.set(*parameter, std::move(*value));
        else if (fault.empty())
            fault = !parameter ? unknown_word(program_, word, name)
                               : format("{} {}", name_of(*parameter), value ? "is given twice" : "needs a value");
    }
    if (!fault.empty()) throw UsageError(fault);
    return others;
}

} // namespace wcsap::cli
