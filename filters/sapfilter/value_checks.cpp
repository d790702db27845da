#include "filters/sapfilter/value_checks.h"

#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/core/parameter_aliases.h"

#include <algorithm>

namespace wcsap::rules {
namespace {

std::string_view without_signs(std::string_view value) {
    while (!value.empty() && contains("${(", value.substr(0, 1))) value.remove_prefix(1);
    return value.substr(0, value.find_last_not_of("$})") + 1);
}

std::string suggest_field(std::string_view wrong) {
    const auto name = uppercase(wrong);
    for (const std::string_view part : {"", "DOMAIN", "USER"}) {
        const auto meant =
            name.ends_with(part) ? parameter_meant_by(name.substr(0, name.size() - part.size())) : std::nullopt;
        if (meant && Field::find(format("{}{}", name_of(*meant), part)))
            return format("; did you mean {}{}?", name_of(*meant), part);
    }
    return suggest(wrong, Field::names());
}

std::optional<std::string> complaint_about_word(Field field, std::string_view value) {
    if (field.part == Field::Part::spf) {
        const std::vector<std::string_view> results{"none",     "neutral",   "pass",     "fail",
                                                    "softfail", "temperror", "permerror"};
        if (std::any_of(results.begin(), results.end(), [&](auto result) { return wildcard_match(value, result); }))
            return std::nullopt;
        throw BadValue(format("%SPF% is none, neutral, pass, fail, softfail, temperror or permerror, not {}{}",
                              excerpt(value), suggest(value, results)));
    }
    if (is_pattern(value)) return std::nullopt;
    const auto parameter = field.parameter;
    if ((parameter == Parameter::trcpt || parameter == Parameter::brcpt) && !all_digits(value))
        return format("{} is a count, and never {}; compare it as in {} >= 5", field.name(), excerpt(value),
                      field.name());
    if ((parameter == Parameter::rbl || parameter == Parameter::relay) && value != "0" && value != "1")
        return format("{} is 0 or 1, and never {}", field.name(), excerpt(value));
    if (parameter == Parameter::relay && value == "1")
        return "%RELAY% is never 1 here, because such a client is accepted before any rule; remove the comparison";
    return std::nullopt;
}

} // namespace

bool is_pattern(std::string_view value) { return contains(value, "*") || contains(value, "?"); }

bool looks_like_file_name(std::string_view value) {
    const auto dot = value.rfind('.');
    if (dot == std::string_view::npos || dot == 0 || contains(value, "@") || is_pattern(value)) return false;
    constexpr std::array endings{".txt",  ".csv", ".tsv",  ".lst", ".list", ".json", ".jsonl",
                                 ".conf", ".dat", ".cidr", ".db",  ".ini",  ".cfg",  ".pcre"};
    return std::any_of(endings.begin(), endings.end(),
                       [&](const auto* ending) { return iequals(value.substr(dot), ending); });
}

std::optional<std::string_view> unknown_field_in(std::string_view text) {
    const auto pieces = split(text, '%');
    for (std::size_t i = 1; i + 1 < pieces.size(); ++i) {
        if (pieces[i].empty() || span_of<is_alphanumeric>(pieces[i]) != pieces[i].size()) continue;
        if (!Field::find(pieces[i])) return pieces[i];
        ++i;
    }
    return std::nullopt;
}

std::string no_such_field(std::string_view name) {
    return format("there is no field %{}%{}", printable(name, 40), suggest_field(name));
}

std::string with_field_closed(std::string_view value) {
    if (std::count(value.begin(), value.end(), '%') % 2 == 1) {
        if (Field::find(value.substr(value.rfind('%') + 1))) return format("{}%", value);
        if (value.ends_with('%') && Field::find(value.substr(0, value.size() - 1))) return format("%{}", value);
    }
    return std::string(value);
}

std::optional<std::string> complaint_about_value(Field field, std::string_view value) {
    const auto shown = [&] { return excerpt(value); };
    const auto bare = without_signs(value);
    if (const auto named = Field::find(bare);
        named && field.parameter != Parameter::state && field.part != Field::Part::spf &&
        (bare != value || (value == uppercase(value) && field.part != Field::Part::user)))
        return format("{} is plain text; the field is written {}", shown(), named->name());
    if (value.starts_with('%')) return format("{} is plain text; a field has a % at each end, as in %HDN%", shown());
    if (value.starts_with('^') || (value.size() > 2 && value.starts_with('/') && value.ends_with('/')))
        return format("{} is plain text; a regular expression goes after matches", shown());
    if (!value.empty() && contains("!~=>", value.substr(0, 1)))
        return format("{} is plain text; the operators are =, !=, <, <=, > and >=", shown());
    if (field.sought() != Sought::word && looks_like_file_name(value))
        return format("{} is taken for a name; a file is written as {} in file {}", shown(), field.name(),
                      printable(value));
    if ((value.empty() || value == "<>") && field.parameter != Parameter::from && field.parameter != Parameter::cdn)
        return format("{} is never empty; to test that it was not passed, write not {} = *", field.name(),
                      field.name());
    return field.sought() == Sought::word ? complaint_about_word(field, value) : std::nullopt;
}

std::optional<std::string> complaint_about_expression(Field field, std::string_view expression) {
    const auto sought = field.sought();
    if (contains(expression, "\\\\."))
        return R"(\\ stands for a backslash; a dot is written \. with one backslash, also in quotes)";
    if (sought != Sought::sender && sought != Sought::recipient && sought != Sought::helo &&
        contains(expression, "@") && expression.find_first_of("[|?") == std::string_view::npos)
        return format("{} holds no @, so this expression never matches; leave the @ out, or match %{}%", field.name(),
                      field.parameter == Parameter::rcpt ? "RCPT" : "FROM");
    return std::nullopt;
}

} // namespace wcsap::rules
