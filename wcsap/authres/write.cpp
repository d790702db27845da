#include "wcsap/authres/field.h"
#include "wcsap/core/text.h"

#include <algorithm>

namespace wcsap::authres {
namespace {

/// RFC 5322 2.1.1, less the field's name, its colon and a blank.
constexpr std::size_t longest_value = 998 - field_name.size() - 2;

constexpr bool is_plain_byte(char c) { return is_alphanumeric(c) || c == '-' || c == '_' || c == '.'; }

std::string as_value(std::string_view text) {
    if (!text.empty() && span_of<is_plain_byte>(text) == text.size()) return std::string(text);
    std::string quoted = "\"";
    for (const char c : printable(text)) {
        if (c == '"' || c == '\\') quoted += '\\';
        quoted += c;
    }
    return quoted + '"';
}

std::string properties_of(const MethodResult& result) {
    std::string text;
    for (const auto& [name, value] : result.properties) text += ' ' + name + '=' + as_value(value);
    return text;
}

std::string line_of(const Field& field, const Strings& properties) {
    auto line = as_value(field.authserv_id);
    for (std::size_t i = 0; i < properties.size(); ++i)
        line += "; " + field.results[i].method + '=' + field.results[i].result + properties[i];
    return properties.empty() ? line + "; none" : line;
}

} // namespace

std::string Field::text() const {
    Strings properties(results.size());
    std::transform(results.begin(), results.end(), properties.begin(), properties_of);
    for (;;) {
        auto line = line_of(*this, properties);
        const auto longest = std::max_element(properties.begin(), properties.end(),
                                              [](const auto& a, const auto& b) { return a.size() < b.size(); });
        if (line.size() <= longest_value || longest == properties.end() || longest->empty()) return line;
        longest->clear();
    }
}

} // namespace wcsap::authres
