#include "wcsap/program/arguments.h"

#include "wcsap/config/file.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/program/hints.h"
#include "wcsap/program/manual.h"

#include <algorithm>

namespace wcsap::cli {
namespace {

bool takes_value(std::string_view word) { return word == "--config" || word == "--set"; }

bool is_flag(Parameter parameter) {
    return parameter == Parameter::xml || parameter == Parameter::json || parameter == Parameter::relay ||
           parameter == Parameter::rbl;
}

bool names_subcommand(const Program& program, std::string_view word) {
    return !word.empty() && std::any_of(program.subcommands.begin(), program.subcommands.end(),
                                        [&](const auto& subcommand) { return subcommand.name == word; });
}

/// For a subcommand that takes a file among its parameters. The name of one in a Maildir holds a "=".
bool names_file(const Subcommand& subcommand, std::string_view word) {
    return !subcommand.operands.empty() && FileStamp::of(std::string(word)).has_value();
}

std::string unknown_word(const Program& program, std::string_view word, std::string_view name) {
    if (contains(word, "=")) return format("unknown parameter {}{}", excerpt(name), hint_for_name(name));
    if (names_subcommand(program, word))
        return format("the subcommand comes first: {} {} NAME=value...", program.name, word);
    std::vector<std::string_view> names;
    for (const auto& subcommand : program.subcommands) names.push_back(subcommand.name);
    auto hint = suggest(word, names);
    if (hint.empty()) hint = hint_for_operand(word);
    if (hint.empty()) hint = hint_for_name(word);
    return format("{} is neither a subcommand nor NAME=value{}", excerpt(word), hint);
}

/// Makes one word of each `NAME = value`, as the original's description writes it, and of `NAME =value` and
/// `NAME= value`.
Strings without_blanks_around_equals(const Program& program, const Subcommand& subcommand, const Strings& words) {
    const auto at = [&](std::size_t i) { return i < words.size() ? std::string_view(words[i]) : ""; };
    const auto names_parameter = [&](std::string_view word) {
        return find_parameter(word.substr(word.starts_with('/') ? 1 : 0)).has_value();
    };
    Strings joined;
    for (std::size_t i = 0; i < words.size(); ++i) {
        auto& word = joined.emplace_back(words[i]);
        const auto next = at(i + 1);
        const auto equals = word.find('=');
        const auto name = std::string(trim(word.substr(0, equals)));
        if (word.starts_with("--") && equals == std::string::npos &&
            (takes_value(word) || (find_parameter(word.substr(2)) && !is_flag(*find_parameter(word.substr(2)))))) {
            if (++i < words.size()) joined.emplace_back(next); // A value, whatever it looks like.
        } else if (!names_parameter(name)) {
            continue;
        } else if (equals == std::string::npos && next.starts_with('=')) {
            word = name + words[++i];
            // The null sender leaves no word behind its "=".
            const bool is_left_out = (names_parameter(at(i + 1)) && at(i + 2).starts_with('=')) ||
                                     (iequals(name, "FROM") && takes_value(at(i + 1)));
            if (next == "=" && !is_left_out) word += at(++i);
        } else if (equals != std::string::npos && equals > name.size()) {
            word = format("{}={}", name, trim(std::string_view(word).substr(equals + 1)));
        } else if (equals + 1 == word.size() && !next.empty() && !contains(next, "=") && !next.starts_with('-') &&
                   !names_parameter(next) && !names_subcommand(program, next) && !names_file(subcommand, next)) {
            word += words[++i];
        }
    }
    return joined;
}

} // namespace

Arguments::Arguments(const Program& program, Strings words)
    : program_(program), words_(std::move(words)), subcommand_(program.subcommands.front()) {
    // "help why" is "why --help".
    if (!words_.empty() && (iequals(words_.front(), "help") || words_.front() == "/?" || words_.front() == "-?")) {
        words_.erase(words_.begin());
        words_.emplace_back("--help");
    }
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

bool Arguments::is_typed_by_hand() const {
    if (!subcommand_.name.empty() || !subcommand_.takes_parameters) return false;
    for (std::size_t i = 0; i < words_.size(); ++i) {
        const std::string_view word = words_[i];
        const auto name = word.substr(0, word.find('='));
        if (takes_value(name))
            i += name == word ? 1 : 0;
        else if (word.find_first_of("=@") != std::string_view::npos || IpAddress::parse_any(word) ||
                 (word.starts_with("--") && find_parameter(word.substr(2))))
            return false;
    }
    return true;
}

std::optional<std::string> Arguments::parse(Invocation& invocation) {
    if (words_ == Strings{"--help-man"}) return program_manual(program_);
    if (!subcommand_.name.empty()) invocation.words = words_;
    if (subcommand_.takes_parameters) words_ = without_blanks_around_equals(program_, subcommand_, words_);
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
        const bool is_operand =
            !subcommand_.operands.empty() && (!contains(word, "=") || names_file(subcommand_, word));
        if (!parameter && (word.starts_with('-') || is_operand)) {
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
