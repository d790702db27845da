#pragma once

#include "wcsap/config/sections/general.h"

namespace wcsap {

/// What we use of resolv.conf(5).
struct ResolvConf {
    /// 127.0.0.1 if the file names none.
    std::vector<NameServer> servers;
    /// The domains in which to look for a short host name.
    Strings search;
    /// `options use-vc`.
    bool tcp_only = false;
    /// `options ndots:0`: a name without a dot is tried as it stands before the search.
    bool bare_name_first = false;
    /// Of `nameserver` lines that cannot be read.
    Strings warnings;

    static ResolvConf parse(std::string_view text);
    /// /etc/resolv.conf, with RES_OPTIONS, LOCALDOMAIN and the machine's own domain, as glibc takes them.
    static ResolvConf of_system();
};

/// The settings with the system's resolvers, if they name none of their own.
DnsSettings with_system_servers(DnsSettings settings, Strings& warnings);

} // namespace wcsap
