#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace wcsap::dmarc {

/// The canonical domain that a reader would take the text after an `@` for, even if that is no valid one: without
/// spaces of any kind, empty labels, and marks that no label may have.
std::optional<std::string> shown_domain(std::string_view text);

} // namespace wcsap::dmarc
