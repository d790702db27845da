#include "wcsap/gateway/client_limits.h"

#include "wcsap/gateway/reply.h"
#include "wcsap/net/system.h"

#include <fstream>
#include <sys/statvfs.h>

namespace wcsap::gateway {
namespace {

constexpr std::size_t failure_table_size = std::size_t{8} << 20;

IpAddress client_of(const IpAddress& address) { return address.is_v6() ? address.masked(64) : address; }

} // namespace

ClientLimits::Seat::Seat(ClientLimits& limits, const IpAddress& client, const GatewaySettings& settings)
    : limits_(limits), client_(client_of(client)) {
    const std::lock_guard lock(limits_.seating_);
    auto& taken = limits_.seats_[client_];
    if (taken >= settings.max_client_connections)
        throw Refusal(Reply::over_limit(421, "4.7.0", "Too many connections from " + client.text(),
                                        "GatewayMaxClientConnections"));
    ++taken;
}

ClientLimits::Seat::~Seat() {
    const std::lock_guard lock(limits_.seating_);
    if (--limits_.seats_[client_] == 0) limits_.seats_.erase(client_);
}

ClientLimits::ClientLimits() : failures_(failure_table_size, wall_time) {}

bool ClientLimits::try_login(const IpAddress& client, const GatewaySettings& settings,
                             const std::function<bool()>& is_right) {
    const std::lock_guard lock(logging_in_);
    const auto key = client_of(client).text();
    const auto failures = parse_integer(failures_.get(key).value.value_or("0")).value_or(0);
    if (failures >= settings.max_login_failures)
        throw Refusal(
            Reply::over_limit(454, "4.7.0", "Too many failed logins, try again later", "GatewayMaxLoginFailures"));
    // A success clears nothing: with one account, a client could otherwise guess at the others without end.
    if (is_right()) return true;
    failures_.put({{key, std::to_string(failures + 1), settings.login_window}});
    return false;
}

void check_load(const GatewaySettings& settings) {
    double load = 0;
    if (settings.max_load > 0 && std::ifstream("/proc/loadavg") >> load && load > settings.max_load)
        throw Refusal(
            Reply::over_limit(421, "4.3.2", "The load average is too high, try again later", "GatewayMaxLoad"));
}

void check_free_disk(const std::string& folder, std::uint64_t needed, const GatewaySettings& settings) {
    struct statvfs disk {};
    if (settings.min_free_disk > 0 && statvfs(folder.c_str(), &disk) == 0 &&
        disk.f_bavail * disk.f_frsize < settings.min_free_disk + needed)
        throw Refusal(
            Reply::over_limit(452, "4.3.1", "Too little free disk space, try again later", "GatewayMinFreeDisk"));
}

} // namespace wcsap::gateway
