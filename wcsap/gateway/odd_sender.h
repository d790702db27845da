#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace wcsap::gateway {

/// A malformed sender, such as `scanner`, in a form in which the server finds one address and no parameter. Nothing if
/// it has no such form.
std::optional<std::string> harmless_form_of(std::string_view sender);

} // namespace wcsap::gateway
