#pragma once

#include "wcsap/core/request.h"

namespace wcsap {

/// The parameter that SMTP, Postfix or Exim calls by this name, such as CDN for HELO. For hints, not for parsing.
std::optional<Parameter> parameter_meant_by(std::string_view name);

} // namespace wcsap
