#include "wcsap/config/table.h"
#include "wcsap/core/domain.h"

#include <array>

namespace wcsap {
namespace {

using namespace kinds;

struct Socket : Kind {
    static constexpr std::string_view label = "address:port or unix:path";
    static constexpr bool is_path = true;
    static ListenAddress parse(Written value) {
        constexpr std::string_view scheme = "unix:";
        if (istarts_with(value.text, scheme)) return Folder::parse({value.text.substr(scheme.size()), value.folder});
        return Server<0>::parse(value);
    }
};

struct LoopbackServer : Server<0> {
    static Endpoint parse(Written value) {
        const auto endpoint = Server<0>::parse(value);
        if (!endpoint.address.is_loopback())
            throw BadValue("expected a loopback address, since there is no authentication");
        return endpoint;
    }
};

struct HostName : Text {
    static std::string parse(Written value) {
        const auto name = parse_domain(value.text);
        if (!name && !value.text.empty()) throw BadValue("expected a host name");
        return name.value_or("");
    }
};

/// Decides what the daemon may touch, so it is guarded like a path.
struct UserName : Text {
    static constexpr bool is_path = true;
};

template <class Value, auto Member> constexpr auto served = setting<Value, &Settings::daemon, Member>;

constexpr std::array daemon_rows{
    served<HostName, &DaemonSettings::local_name>(
        "LocalName", "", "LDN for the front ends that are not told it. Unset: the machine's name, if it has a dot."),
    served<UserName, &DaemonSettings::user>("RunAsUser", "",
                                            "Whom wcsapd becomes when root starts it. Unset: the owner of StateDir; "
                                            "the user wcsap if that folder is missing."),
    served<Optional<Socket>, &DaemonSettings::policy_listen>("PolicyListen", "",
                                                             "Where wcsapd serves Postfix's policy protocol."),
    served<Number<1, 100'000>, &DaemonSettings::policy_max_connections>(
        "PolicyMaxConnections", "1000", "Further connections are closed, which Postfix answers with a 451."),
    served<Wait<>, &DaemonSettings::policy_idle_time>(
        "PolicyIdleTime", "10m", "A policy connection without a whole request for this long is closed."),
    served<Optional<Socket>, &DaemonSettings::milter_listen>("MilterListen", "",
                                                             "Where wcsapd serves Postfix or Sendmail as a milter."),
    served<Number<1, 100'000>, &DaemonSettings::milter_max_connections>(
        "MilterMaxConnections", "1000", "Further connections are closed, so that the server defers those clients."),
    served<Optional<LoopbackServer>, &DaemonSettings::metrics_listen>(
        "MetricsListen", "", "A loopback port for /metrics (Prometheus) and /health."),
};

} // namespace

SettingGroup daemon_settings() { return {"Daemon, policy service and milter", daemon_rows}; }

} // namespace wcsap
