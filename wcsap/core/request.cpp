#include "wcsap/core/request.h"

#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"

namespace wcsap {

std::optional<Parameter> find_parameter(std::string_view name) {
    for (const auto& parameter : parameters)
        if (iequals(parameter.name, name)) return parameter.id;
    return std::nullopt;
}

std::string_view name_of(Parameter parameter) { return parameters[static_cast<std::size_t>(parameter)].name; }

std::vector<std::string_view> parameter_names() {
    std::vector<std::string_view> names;
    names.reserve(parameters.size());
    for (const auto& parameter : parameters) names.push_back(parameter.name);
    return names;
}

std::optional<std::string_view> Request::given(Parameter parameter) const {
    const auto& value = get(parameter);
    if (!value || value->empty()) return std::nullopt;
    return *value;
}

bool Request::flag(Parameter parameter) const {
    const auto text = given(parameter).value_or("0");
    const auto value = parse_boolean(text);
    if (!value) throw UsageError(format("{} must be 0 or 1, not {}", name_of(parameter), excerpt(text)));
    return *value;
}

std::optional<std::int64_t> Request::count(Parameter parameter, std::int64_t most) const {
    const auto text = given(parameter);
    if (!text) return std::nullopt;
    const auto value = parse_integer(*text);
    if (!value || *value < 0 || *value > most)
        throw UsageError(format("{} must be a number from 0 to {}, not {}", name_of(parameter), most, excerpt(*text)));
    return value;
}

} // namespace wcsap
