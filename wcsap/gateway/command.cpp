#include "wcsap/gateway/command.h"

#include "wcsap/core/format.h"
#include "wcsap/gateway/reply.h"

#include <algorithm>
#include <array>

namespace wcsap::gateway {
namespace {

constexpr std::size_t max_path_length = 900;

bool is_one_of(std::string_view word, std::string_view choices) {
    const auto all = tokens(choices);
    return std::any_of(all.begin(), all.end(), [&](auto choice) { return iequals(word, choice); });
}

/// RFC 3461 4 and RFC 6533 3. Senders are lax about `+` and `=`, and the server has the last word on them.
bool is_text(std::string_view value) { return !value.empty() && value.size() <= max_path_length && is_utf8(value); }

bool is_notify(std::string_view value) {
    const auto events = split(value, ',');
    return iequals(value, "NEVER") ||
           (!value.empty() && events.size() <= 3 && std::all_of(events.begin(), events.end(), [](auto event) {
               return is_one_of(event, "SUCCESS FAILURE DELAY");
           }));
}

struct ParameterSpec {
    std::string_view keyword;
    std::string_view name;
    std::string_view extension;
    /// Null if it takes no value.
    bool (*is_valid)(std::string_view value);
};

constexpr auto parameter_specs = std::to_array<ParameterSpec>({
    {"FROM:", "SIZE", "SIZE",
     [](std::string_view value) { return !value.empty() && all_digits(value) && value.size() <= 20; }},
    {"FROM:", "BODY", "8BITMIME", [](std::string_view value) { return is_one_of(value, "7BIT 8BITMIME"); }},
    {"FROM:", "SMTPUTF8", "SMTPUTF8", nullptr},
    {"FROM:", "RET", "DSN", [](std::string_view value) { return is_one_of(value, "FULL HDRS"); }},
    {"FROM:", "ENVID", "DSN", is_text},
    {"FROM:", "AUTH", "AUTH", is_text},
    {"TO:", "NOTIFY", "DSN", is_notify},
    {"TO:", "ORCPT", "DSN", [](std::string_view value) { return is_text(value) && contains(value, ";"); }},
});

std::string_view name_in(std::string_view parameter) { return parameter.substr(0, parameter.find('=')); }

/// The first `stop` outside quotes, or the end. Nothing if a quote stays open.
std::optional<std::size_t> find_unquoted(std::string_view text, char stop) {
    bool quoted = false;
    for (std::size_t i = 0; i < text.size(); ++i) {
        if (!quoted && text[i] == stop) return i;
        if (text[i] == '"') quoted = !quoted;
        if (quoted && text[i] == '\\') ++i;
    }
    return quoted ? std::nullopt : std::optional(text.size());
}

void add_parameter(PathArgument& parsed, std::string_view keyword, std::string_view word) {
    const auto name = uppercase(name_in(word));
    const auto* spec = std::find_if(parameter_specs.begin(), parameter_specs.end(),
                                    [&](const auto& known) { return known.keyword == keyword && known.name == name; });
    if (spec == parameter_specs.end()) throw Refusal(555, "5.5.4", "Unknown parameter " + excerpt(name));
    const auto rest = word.substr(name.size());
    if (parsed.parameter(name) ||
        (spec->is_valid == nullptr ? !rest.empty() : rest.empty() || !spec->is_valid(rest.substr(1))))
        throw Refusal(501, "5.5.4", format("Bad or repeated {} parameter", name));
    parsed.path.parameters.push_back(name + std::string(rest));
}

PathArgument parse_path(std::string_view argument, std::string_view verb, std::string_view keyword) {
    const auto bad_syntax = [&] { return Refusal(501, "5.5.2", format("Expected {} {}<address>", verb, keyword)); };
    if (!istarts_with(argument, keyword)) throw bad_syntax();
    // Old clients put a blank after the colon, or leave the brackets out.
    auto rest = trim(argument.substr(keyword.size()));
    const bool bracketed = rest.starts_with('<');
    rest.remove_prefix(bracketed ? 1 : 0);
    const auto end = find_unquoted(rest, bracketed ? '>' : ' ');
    if (!end || (bracketed ? *end == rest.size() : *end == 0) || *end > max_path_length) throw bad_syntax();
    auto address = trim(rest.substr(0, *end));
    rest.remove_prefix(*end + (bracketed ? 1 : 0));

    PathArgument parsed;
    parsed.had_route = address.starts_with('@') && contains(address, ":");
    if (parsed.had_route) address.remove_prefix(address.find(':') + 1);
    // The server must find the same address between the brackets as we did.
    if ((parsed.had_route && (address.empty() || address.starts_with('@') || address != trim(address))) ||
        (!rest.empty() && !is_blank(rest.front())) || find_unquoted(address, '<') != address.size() ||
        find_unquoted(address, '>') != address.size())
        throw bad_syntax();
    parsed.path.address = address;
    for (const auto word : tokens(rest)) add_parameter(parsed, keyword, word);
    return parsed;
}

} // namespace

Command Command::parse(std::string_view line) {
    if (std::any_of(line.begin(), line.end(), [](char c) { return !is_printable(c) && !is_high_byte(c) && c != '\t'; }))
        throw Refusal(500, "5.5.2", "The command holds a control character");
    line = trim(line);
    const auto verb = line.substr(0, line.find_first_of(" \t"));
    return {uppercase(verb), std::string(trim(line.substr(verb.size())))};
}

PathArgument PathArgument::of_mail(std::string_view argument) { return parse_path(argument, "MAIL", "FROM:"); }

PathArgument PathArgument::of_rcpt(std::string_view argument) { return parse_path(argument, "RCPT", "TO:"); }

std::optional<std::string> PathArgument::parameter(std::string_view name) const {
    for (const auto& given : path.parameters)
        if (name_in(given) == name) return given.substr(std::min(name.size() + 1, given.size()));
    return std::nullopt;
}

std::uint64_t PathArgument::declared_size() const {
    return parse_integer(parameter("SIZE").value_or("0")).value_or(INT64_MAX);
}

std::string_view extension_of(std::string_view parameter) {
    for (const auto& spec : parameter_specs)
        if (spec.name == name_in(parameter)) return spec.extension;
    return "";
}

} // namespace wcsap::gateway
