#include "wcsap/tools/doctor/doctor.h"

#include "filters/common/client_address.h"
#include "filters/common/fields.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/enum_names.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/engine/daemon_requirements.h"
#include "wcsap/engine/review/review.h"
#include "wcsap/net/dns_resolver.h"
#include "wcsap/net/system.h"
#include "wcsap/store/memory_store.h"
#include "wcsap/tools/doctor/doctor_checks.h"

#include <algorithm>

namespace wcsap::tools {
namespace {

constexpr auto result_names = enum_names<Check::Result>("ok", "skipped", "warning", "fault");

void check_settings(Checks& checks, const Engine& engine) {
    const auto& settings = engine.settings();
    const auto file = settings.file.empty() ? "--set" : settings.file;
    Strings tests;
    for (const auto& link : engine.chain().links()) tests.push_back(link.name);
    checks.push_back({Check::Result::ok, "settings", file,
                      format("tests: {}; {}", tests.empty() ? "none" : join(tests, " "), enforcement_of(settings))});
    for (const auto& remark : remarks_on(engine))
        checks.push_back({Check::Result::warning, "settings", file, remark,
                          "Correct that line; wcsap settings --reference describes each setting."});
    try {
        require_working_daemon(engine);
    } catch (const ConfigError& fault) {
        checks.push_back({Check::Result::fault, "settings", file, fault.what(),
                          "Correct this: wcsapd neither starts nor reloads with it."});
    }
}

void check_clients(Checks& checks, Store& state) {
    const auto spared = state.get(std::string(private_client_key));
    if (!spared.value) return;
    const Fields fields(spared.value);
    checks.push_back(
        {Check::Result::warning, "clients", fields.text(1),
         format(
             "a client had this private address {} ago, so lists, SPF and its reverse name could not count against it",
             describe(std::max(wall_time() - fields.time(0), 0ms))),
         "If NAT, a container's network or a proxy hides your clients, let the mail server see their true addresses. "
         "If this client is yours, accept it by rule. To test it anyway, set TestPrivateClients True."});
}

bool runs(const Engine& engine, std::string_view test) {
    const auto& links = engine.chain().links();
    return std::any_of(links.begin(), links.end(), [&](const auto& link) { return link.name == test; });
}

} // namespace

std::string_view name_of(Check::Result result) { return result_names.of(result); }

std::vector<Check> examine(const Service& service, const DoctorOptions& options) {
    const auto& host = options.connect_to;
    if (!host.empty() && !IpAddress::parse_any(host) && !parse_domain(host))
        throw BadValue(excerpt(host) + " is neither a host name nor an IP address; the port is CBVPort");
    if (!options.local_name.empty() && !parse_domain(options.local_name))
        throw BadValue(excerpt(options.local_name) + " is not a host name");

    const auto& settings = service.settings();
    auto& state = *service.stores().state;
    MemoryStore nothing_cached(std::size_t{1} << 20, wall_time);
    DnsCache cache(nothing_cached, settings.dns);
    DnsResolver resolver(settings.dns, cache);

    Checks checks;
    check_settings(checks, service.engine());
    // Before anything else opens the store, so that its warnings are this check's to show.
    check_store(checks, service);
    check_log(checks, settings.general);
    if (auto check = examine_bogofilter(settings)) checks.push_back(std::move(*check));
    if (!settings.chain.test_private_clients) check_clients(checks, state);
    check_resolvers(checks, settings.dns);
    check_mail_servers(checks, settings);
    const bool has_dns = std::any_of(checks.begin(), checks.end(), [](const auto& check) {
        return check.topic == "resolver" && check.result != Check::Result::fault;
    });
    const auto skip = [&](const char* topic, const char* why) {
        checks.push_back({Check::Result::skipped, topic, "", why});
    };
    if (!runs(service.engine(), "RBL") || settings.rbl.sites.empty())
        skip("list", "no list is in use");
    else if (!has_dns)
        skip("list", "it needs a working resolver");
    else
        check_lists(checks, settings, resolver, state);
    if (!runs(service.engine(), "CBV") && !runs(service.engine(), "OPENRELAY"))
        skip("saphost", "no test calls other servers");
    else if (!has_dns)
        skip("saphost", "it needs a working resolver");
    else
        check_own_name(checks, settings, options.local_name, resolver);
    check_outbound(checks, settings, host, resolver, state);
    return checks;
}

} // namespace wcsap::tools
