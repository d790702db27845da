#pragma once

#include "wcsap/core/finding.h"
#include "wcsap/core/text.h"
#include "wcsap/core/time.h"

namespace wcsap {

struct HeloSettings {
    bool enabled = false;
    Strings local_domains;
    /// For every finding that has no action of its own.
    std::optional<Response> action;
    std::optional<Response> on_syntax;
    std::optional<Response> on_bare;
    std::optional<Response> on_foreign;
    std::optional<Response> on_literal;
    std::optional<Response> on_forged;
    std::optional<Response> on_unknown;
    std::optional<Response> on_spf;
};

/// RDNS, CLIENT, OPENRELAY, DOMAIN and MATCH.
struct HostTestSettings {
    bool rdns_enabled = false;
    Response on_no_name;
    std::optional<Response> on_unconfirmed_name;
    bool client_enabled = false;
    Response on_end_user;
    bool open_relay_enabled = false;
    Response on_open_relay;
    Millis open_relay_wait{};
    bool domain_enabled = false;
    Response on_bad_domain;
    bool match_enabled = false;
    Response on_mismatch;
    Response on_local_fail;
    int match_points = 0;
};

} // namespace wcsap
