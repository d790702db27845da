#pragma once

#include "wcsap/tools/doctor/doctor.h"

/// The parts of examine().
namespace wcsap::tools {

using Checks = std::vector<Check>;

void check_resolvers(Checks& checks, const DnsSettings& settings);
void check_mail_servers(Checks& checks, const Settings& settings);
void check_lists(Checks& checks, const Settings& settings, Resolver& resolver, Store& state);
void check_store(Checks& checks, const Service& service);
void check_log(Checks& checks, const GeneralSettings& settings);
void check_own_name(Checks& checks, const Settings& settings, const std::string& local_name, Resolver& resolver);
void check_outbound(Checks& checks, const Settings& settings, const std::string& host, Resolver& resolver,
                    Store& state);

} // namespace wcsap::tools
