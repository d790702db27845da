#pragma once

#include "wcsap/config/sections/access.h"
#include "wcsap/config/sections/cbv.h"
#include "wcsap/config/sections/daemon.h"
#include "wcsap/config/sections/dmarc.h"
#include "wcsap/config/sections/gateway.h"
#include "wcsap/config/sections/general.h"
#include "wcsap/config/sections/grey.h"
#include "wcsap/config/sections/host_tests.h"
#include "wcsap/config/sections/rbl.h"
#include "wcsap/config/sections/rules.h"
#include "wcsap/config/sections/spf.h"
#include "wcsap/config/sections/web.h"
#include "wcsap/core/chain_settings.h"

namespace wcsap {

/// Every setting's value. Defaults are in the table (table.h), not here.
struct Settings {
    GeneralSettings general;
    ChainSettings chain;
    DnsSettings dns;
    RuleSettings rules;
    RblSettings rbl;
    SpfSettings spf;
    DmarcSettings dmarc;
    CbvSettings cbv;
    ProbeSettings probe;
    HeloSettings helo;
    HostTestSettings host_tests;
    GreySettings grey;
    AccessSettings access;
    DaemonSettings daemon;
    GatewaySettings gateway;
    WebSettings web;

    /// The settings file; empty if there is none.
    std::string file;
    /// The keys that were given, as the table spells them, with their values as written.
    std::vector<std::pair<std::string_view, std::string>> given;
    /// Where each of those stands, in the same order: "file:line" or "--set".
    Strings places;
    /// Whether some key is unknown but close to a known one, so that a line probably misses its aim.
    bool has_misspelt_key = false;

    [[nodiscard]] bool was_given(std::string_view key) const;
    /// Of the line that counts, or the first of a repeating key. For a key that was not given, the file.
    [[nodiscard]] std::string place_of(std::string_view key) const;
};

} // namespace wcsap
