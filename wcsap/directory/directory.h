#pragma once

#include "wcsap/config/sections/gateway.h"
#include "wcsap/core/mailbox.h"

#include <stdexcept>

namespace wcsap {

/// No directory gave an answer. The text is for the operator.
struct DirectoryDown : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// LDAPFilter for one recipient, whose address is escaped (RFC 4515 3).
std::string ldap_filter_for(std::string_view pattern, const Mailbox& recipient);

enum class Presence {
    present,
    absent,
    /// Not in the part that the server has, but it refers to others for the rest.
    open
};

/// Whether LDAPServer knows the address, or the address without its `+extension`. Throws DirectoryDown.
Presence look_up_in_directory(const GatewaySettings& settings, const Mailbox& recipient);

} // namespace wcsap
