#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// The Authentication-Results header field: RFC 8601.
namespace wcsap::authres {

constexpr std::string_view field_name = "Authentication-Results";

struct Property {
    std::string name; ///< Such as "header.d".
    std::string value;
    bool operator==(const Property&) const = default;
};

/// What one method found, such as `dkim=pass header.d=example.net`.
struct MethodResult {
    std::string method;
    std::string result;
    std::vector<Property> properties{};

    [[nodiscard]] std::optional<std::string_view> find(std::string_view name) const;
    bool operator==(const MethodResult&) const = default;
};

struct Field {
    std::string authserv_id;
    std::vector<MethodResult> results{};

    /// Reads what it can, and passes over the rest. Names and results come in lower case.
    static Field parse(std::string_view value);
    /// One line. Where it would be too long for a header, properties are left out, never results.
    [[nodiscard]] std::string text() const;
    bool operator==(const Field&) const = default;
};

/// The name that a field claims to come from, in canonical form; empty if it has none.
std::string authserv_id_of(std::string_view value);

} // namespace wcsap::authres
