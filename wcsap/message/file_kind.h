#pragma once

#include <string_view>

/// What a file is, by its name and its first bytes.
namespace wcsap {

/// How many first bytes these need.
constexpr std::size_t signature_length = 4;

bool has_extension(std::string_view name, std::string_view extension);
bool starts_like_zip(std::string_view start);
bool starts_like_program(std::string_view start);
/// Whether the `.com` that ends a file's name is the domain, as in logo@mail.example.com, and not the extension.
bool is_named_after_domain(std::string_view name, std::string_view start);

} // namespace wcsap
