#include "wcsap/core/domain.h"

#include "wcsap/core/handle.h"
#include "wcsap/core/text.h"

#include <algorithm>
#include <idn2.h>
#include <libpsl.h>

namespace wcsap {
namespace {

std::string_view without_root(std::string_view name) {
    return name.ends_with('.') ? name.substr(0, name.size() - 1) : name;
}

std::optional<std::string> to_a_labels(const std::string& name) {
    if (!is_utf8(name) || name.find('\0') != std::string::npos) return std::nullopt;
    // Names that only IDNA2003 allows are still in use.
    for (const int rules : {IDN2_NONTRANSITIONAL, IDN2_TRANSITIONAL}) {
        std::uint8_t* converted = nullptr;
        const int status =
            idn2_lookup_u8(reinterpret_cast<const std::uint8_t*>(name.c_str()), &converted, IDN2_NFC_INPUT | rules);
        const Handle<std::uint8_t, idn2_free> owner(converted);
        if (status == IDN2_OK) return std::string(reinterpret_cast<const char*>(converted));
    }
    return std::nullopt;
}

constexpr bool is_host_byte(char c) { return is_alphanumeric(c) || c == '-' || c == '_' || c == '.'; }

bool is_host_name(std::string_view name) {
    return span_of<is_host_byte>(name) == name.size() && fits_dns(name) && !name.starts_with('-') &&
           !name.ends_with('-') && !contains(name, ".-") && !contains(name, "-.");
}

} // namespace

std::optional<std::string> parse_domain(std::string_view text) {
    text = without_root(text);
    auto name = is_ascii(text) ? std::optional(lowercase(text)) : to_a_labels(std::string(text));
    return name && is_host_name(*name) ? name : std::nullopt;
}

std::string canonical_name(std::string_view text) {
    if (!is_ascii(text))
        if (auto domain = parse_domain(text)) return *domain;
    return lowercase(without_root(text));
}

bool fits_dns(std::string_view name) {
    std::size_t label = 0;
    for (const char c : name) {
        if (c == '.' && label == 0) return false;
        label = c == '.' ? 0 : label + 1;
        if (label > max_label_length) return false;
    }
    return label > 0 && name.size() <= max_domain_length;
}

bool is_within(std::string_view name, std::string_view domain) {
    return name.ends_with(domain) && (name.size() == domain.size() || name[name.size() - domain.size() - 1] == '.');
}

std::string registered_domain(const std::string& name) {
    const char* registered = psl_registrable_domain(psl_builtin(), name.c_str());
    return registered != nullptr ? registered : name;
}

} // namespace wcsap
