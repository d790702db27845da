#include "wcsap/authres/field.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/text.h"
#include "wcsap/message/field_scanner.h"

namespace wcsap::authres {
namespace {

constexpr std::size_t most_results = 64;
constexpr std::size_t most_properties = 16;

/// RFC 2045 5.1, with the UTF-8 of RFC 8616.
bool is_token_byte(char c) {
    return is_high_byte(c) ||
           (is_printable(c) && std::string_view(" ()<>@,;:\\\"/[]?=").find(c) == std::string_view::npos);
}

bool is_keyword_byte(char c) { return is_alphanumeric(c) || c == '-' || c == '_'; }

/// Wider than the grammar: values such as header.b are written with bare `/` and `=`.
bool is_value_byte(char c) { return !is_folding_space(c) && c != ';' && c != '(' && c != '"'; }

std::string take_id(FieldScanner& scanner) {
    scanner.skip_space();
    std::string id;
    if (!scanner.take_quoted(id)) id = scanner.take_while(is_token_byte);
    return canonical_name(trim_folding_space(id));
}

std::string take_keyword(FieldScanner& scanner) {
    scanner.skip_space();
    auto keyword = lowercase(scanner.take_while(is_keyword_byte));
    scanner.skip_space();
    return keyword;
}

std::string take_value(FieldScanner& scanner) {
    scanner.skip_space();
    std::string value;
    do value += scanner.take_while(is_value_byte);
    while (scanner.take_quoted(value));
    return value;
}

/// False at the end of the field. A semicolon in a comment or a quoted string, which a sender may have chosen,
/// begins nothing.
bool pass_semicolon(FieldScanner& scanner) {
    for (std::string ignored; scanner.skip_space(), !scanner.at_end(); ignored.clear()) {
        if (scanner.take(';')) return true;
        if (!scanner.take_quoted(ignored)) scanner.skip(1);
    }
    return false;
}

std::optional<Property> take_property(FieldScanner& scanner) {
    auto name = take_keyword(scanner);
    if (scanner.take('.')) name += '.' + take_keyword(scanner);
    if (name.empty() || !scanner.take('=')) return std::nullopt;
    return Property{std::move(name), take_value(scanner)};
}

std::optional<MethodResult> take_result(FieldScanner& scanner) {
    auto method = take_keyword(scanner);
    if (scanner.take('/')) take_keyword(scanner); // The method's version.
    if (method.empty() || !scanner.take('=')) return std::nullopt;
    MethodResult result{std::move(method), take_keyword(scanner)};
    while (result.properties.size() < most_properties) {
        auto property = take_property(scanner);
        if (!property) break;
        result.properties.push_back(std::move(*property));
    }
    return result.result.empty() ? std::nullopt : std::optional(std::move(result));
}

} // namespace

std::optional<std::string_view> MethodResult::find(std::string_view name) const {
    for (const auto& property : properties)
        if (property.name == name) return property.value;
    return std::nullopt;
}

Field Field::parse(std::string_view value) {
    FieldScanner scanner(value);
    Field field{take_id(scanner)};
    while (field.results.size() < most_results && pass_semicolon(scanner))
        if (auto result = take_result(scanner)) field.results.push_back(std::move(*result));
    return field;
}

std::string authserv_id_of(std::string_view value) {
    FieldScanner scanner(value);
    return take_id(scanner);
}

} // namespace wcsap::authres
