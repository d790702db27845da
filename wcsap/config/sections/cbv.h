#pragma once

#include "wcsap/core/finding.h"
#include "wcsap/core/time.h"

#include <cstdint>

namespace wcsap {

/// How any test behaves when it calls another mail server.
struct ProbeSettings {
    std::uint16_t port = 0;
    bool allow_private = false;
    Millis socket_wait{};
    bool use_ehlo = false;
    bool use_starttls = false;
    bool use_noop = false;
    bool use_rset = false;
    /// These three may hold [serverdomain], [senderdomain] and [random].
    std::string own_name;
    std::string mail_from;
    std::string relay_address;
    Millis cache_good{};
    Millis cache_bad{};
    Millis cache_unknown{};
    Millis cache_relay{};
    int domain_budget = 0;
    int host_budget = 0;
};

struct CbvSettings {
    bool enabled = false;
    bool skip_postmaster = false;
    bool reject_no_domain = false;
    bool reject_no_mx = false;
    bool try_domain = false;
    bool use_further_hosts = false;
    int most_hosts = 0;
    bool use_vrfy = false;
    bool check_relay = false;
    bool reject_relay = false;
    int blocked_after = 0;
    Response on_no_domain;
    Response on_no_mx;
    Response on_connect;
    Response on_welcome;
    Response on_helo;
    Response on_from;
    Response on_rcpt;
    Response on_rcpt_fail;
    Response on_relay;
};

} // namespace wcsap
