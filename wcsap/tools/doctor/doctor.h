#pragma once

#include "wcsap/engine/service.h"

namespace wcsap::tools {

struct Check {
    enum class Result { ok, skipped, warning, fault };

    Result result = Result::ok;
    /// Stable: "settings", "resolver", "resolver-tcp", "list", "store", "log", "clients", "saphost", "outbound" or
    /// "bogofilter".
    std::string topic;
    /// Which resolver, list, folder or host.
    std::string subject;
    std::string finding;
    /// Every warning and fault has one.
    std::string remedy{};
};

std::string_view name_of(Check::Result result);

struct DoctorOptions {
    /// A mail server's name or address, to try the callback port on. Empty: no connection is made.
    std::string connect_to{};
    /// What callers pass as LDN. Empty: LocalName, else the machine's name.
    std::string local_name{};
};

/// What Bogofilter has learned; nothing if it is not in use.
std::optional<Check> examine_bogofilter(const Settings& settings);

/// Asks the network afresh, past the cache, so it can take several DNSTimeouts. Throws BadValue for a bad option.
std::vector<Check> examine(const Service& service, const DoctorOptions& options = {});

} // namespace wcsap::tools
