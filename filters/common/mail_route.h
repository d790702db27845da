#pragma once

#include "wcsap/core/call.h"

namespace wcsap {

/// Where mail for a domain goes (RFC 5321 5.1).
struct MailRoute {
    enum class Kind {
        exchangers,
        no_mx,   ///< The domain itself is the only host, if it has an address.
        null_mx, ///< It takes no mail (RFC 7505).
        no_domain,
        unknown
    };
    Kind kind;
    /// Most preferred first.
    Strings hosts{};
};

struct HostAddresses {
    /// IPv4 first: more servers accept it, and more have a reverse name for it.
    std::vector<IpAddress> addresses;
    bool incomplete = false;
};

/// The domain may be an address literal.
MailRoute find_mail_route(Call& call, const std::string& domain);
HostAddresses find_addresses(Call& call, const std::string& host);
void ask_early_for_addresses(Call& call, const std::string& host);
/// Asks for the MX records and, the moment that they come, for the first host's addresses.
void ask_early_for_mail_route(Call& call, const std::string& domain);

} // namespace wcsap
